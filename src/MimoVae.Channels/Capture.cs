using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// What an array recorded while its users stood still: Y = A·H + noise, N elements by M snapshots. Immutable.
/// </summary>
public sealed class Capture
{
    private readonly Complex32[] _samples;

    /// <summary>
    /// Copies finite samples that are ordered element by element: all snapshots of the first element, then the next.
    /// </summary>
    public Capture(int elements, int snapshots, ReadOnlySpan<Complex32> samples)
        : this(samples.ToArray(), elements, snapshots)
    {
    }

    /// <summary>
    /// Keeps the samples without a copy. The tool's file reader later overwrites them, so whatever it passes a capture to must
    /// copy what it keeps. No capture that a user's program gets is ever changed.
    /// </summary>
    internal Capture(Complex32[] samples, int elements, int snapshots)
    {
        Guard.CaptureShape(elements, snapshots);
        if (samples.Length != elements * snapshots)
        {
            throw new ArgumentException(
                $"{elements} elements by {snapshots} snapshots need {elements * snapshots} samples; got {samples.Length}.",
                nameof(samples));
        }

        if (FiniteSamples.FirstFault(samples) is >= 0 and int fault)
        {
            throw new ArgumentException(
                $"The sample at element {fault / snapshots}, snapshot {fault % snapshots} is NaN or infinite. "
                + "Repair it or leave this capture out.",
                nameof(samples));
        }

        _samples = samples;
        Elements = elements;
        Snapshots = snapshots;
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
        Complex32[] rows = Array.ConvertAll(samples.ToRowMajorArray(), sample => (Complex32)sample);
        return new Capture(rows, samples.RowCount, samples.ColumnCount);
    }

    /// <summary>Makes a capture from a radio's buffer, in which each I is followed by its Q.</summary>
    /// <param name="elements">The number of elements.</param>
    /// <param name="iq">The numbers. Their count gives the number of snapshots.</param>
    /// <param name="order">The order of the pairs.</param>
    public static Capture FromInterleaved(int elements, ReadOnlySpan<float> iq, SampleOrder order) =>
        Converted(elements, iq, order);

    /// <summary>The same for 16-bit samples, which keep their scale.</summary>
    public static Capture FromInterleaved(int elements, ReadOnlySpan<short> iq, SampleOrder order) =>
        Converted(elements, iq, order);

    /// <summary>The samples as a new matrix with a row per element and a column per snapshot.</summary>
    public Matrix<Complex> ToMatrix() =>
        Matrix<Complex>.Build.Dense(Elements, Snapshots, (n, m) => _samples[(n * Snapshots) + m].ToComplex());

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

    private static Capture Converted<T>(int elements, ReadOnlySpan<T> iq, SampleOrder order)
        where T : INumberBase<T>
    {
        int snapshots = InterleavedSamples.CountSnapshots(iq.Length, elements, nameof(iq));
        var samples = new Complex32[elements * snapshots];
        InterleavedSamples.Convert(iq, elements, order, samples);
        return new Capture(samples, elements, snapshots);
    }

    internal static void SubtractMean(Span<Complex32> row)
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
