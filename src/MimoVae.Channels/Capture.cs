using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>What an array recorded while its users stood still: Y = A·H + noise, N elements by M snapshots. Immutable.</summary>
public sealed class Capture
{
    private readonly Complex32[] _samples;

    /// <summary>Copies finite samples that are ordered element by element: all snapshots of the first element, then the next.</summary>
    public Capture(int elements, int snapshots, ReadOnlySpan<Complex32> samples)
        : this(samples.ToArray(), elements, snapshots)
    {
    }

    /// <summary>Takes ownership of the samples.</summary>
    internal Capture(Complex32[] samples, int elements, int snapshots)
    {
        Guard.CaptureShape(elements, snapshots);
        if (samples.Length != elements * snapshots)
        {
            throw new ArgumentException($"{elements} elements by {snapshots} snapshots need {elements * snapshots} samples; got {samples.Length}.", nameof(samples));
        }

        for (int i = 0; i < samples.Length; i++)
        {
            if (!float.IsFinite(samples[i].Real) || !float.IsFinite(samples[i].Imaginary))
            {
                throw new ArgumentException($"The sample at element {i / snapshots}, snapshot {i % snapshots} is NaN or infinite. Repair it or leave this capture out.", nameof(samples));
            }
        }

        (_samples, Elements, Snapshots) = (samples, elements, snapshots);
    }

    /// <summary>The number of elements, N.</summary>
    public int Elements { get; }

    /// <summary>The number of snapshots, M.</summary>
    public int Snapshots { get; }

    /// <summary>The samples, element by element: index <c>element · Snapshots + snapshot</c>.</summary>
    public ReadOnlySpan<Complex32> Samples => _samples;

    /// <summary>Makes a capture from a matrix with a row per element and a column per snapshot.</summary>
    public static Capture FromMatrix(Matrix<Complex> samples)
    {
        ArgumentNullException.ThrowIfNull(samples);
        return new(Array.ConvertAll(samples.ToRowMajorArray(), sample => new Complex32((float)sample.Real, (float)sample.Imaginary)), samples.RowCount, samples.ColumnCount);
    }

    /// <summary>The samples as a new matrix with a row per element and a column per snapshot.</summary>
    public Matrix<Complex> ToMatrix() => Matrix<Complex>.Build.Dense(Elements, Snapshots, (n, m) => _samples[(n * Snapshots) + m].ToComplex());

    /// <summary>The complex conjugate, which converts a recording made with the opposite phase sign.</summary>
    public Capture Conjugate() => new(Array.ConvertAll(_samples, sample => sample.Conjugate()), Elements, Snapshots);

    /// <summary>
    /// The capture less each element's mean over the snapshots, which removes a receiver's DC offsets. It removes
    /// the mean of every user's gain too, so a user whose gain is constant disappears.
    /// </summary>
    /// <exception cref="InvalidOperationException">The capture has one snapshot, so nothing would be left.</exception>
    public Capture WithoutMean()
    {
        if (Snapshots == 1)
        {
            throw new InvalidOperationException(
                "A capture of one snapshot is its own mean, so nothing would be left of it. " +
                "Measure the offsets over many captures, and subtract those.");
        }

        Complex32[] samples = [.. _samples];
        for (int element = 0; element < Elements; element++)
        {
            SubtractMean(samples.AsSpan(element * Snapshots, Snapshots));
        }

        return new Capture(samples, Elements, Snapshots);
    }

    private static void SubtractMean(Span<Complex32> row)
    {
        Complex sum = Complex.Zero;
        foreach (Complex32 sample in row)
        {
            sum += sample.ToComplex();
        }

        Complex mean = sum / row.Length;
        foreach (ref Complex32 sample in row)
        {
            sample = (Complex32)(sample.ToComplex() - mean);
        }
    }
}
