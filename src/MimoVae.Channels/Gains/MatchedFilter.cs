using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Numerics.Vector<double>;
using Singles = System.Numerics.Vector<float>;
using Vector = System.Numerics.Vector;

namespace MimoVae.Channels;

/// <summary>The sums over a capture's samples that its gains are made of, in double precision and vectorised over the snapshots.</summary>
internal static class MatchedFilter
{
    /// <summary>The snapshots whose real and imaginary parts fill one vector of singles.</summary>
    private static int Chunk => Singles.Count / 2;

    /// <summary>Aᴴ·Y, K×M.</summary>
    public static Matrix<Complex> Outputs(Matrix<Complex> steering, Capture capture)
    {
        Complex[] columns = steering.AsColumnMajorArray() ?? steering.ToColumnMajorArray();
        int users = steering.ColumnCount;
        int snapshots = capture.Snapshots;
        var outputs = new Complex[users * snapshots];
        for (int first = 0; first < snapshots; first += Chunk)
        {
            for (int k = 0; k < users; k++)
            {
                ReadOnlySpan<Complex> column = columns.AsSpan(k * capture.Elements, capture.Elements);
                Span<Complex> target = outputs.AsSpan((first * users) + k);
                if (first + Chunk <= snapshots)
                {
                    FilterChunk(column, capture, first, target, users);
                }
                else
                {
                    FilterRest(column, capture, first, target, users);
                }
            }
        }

        return Matrix<Complex>.Build.Dense(users, snapshots, outputs);
    }

    /// <summary>‖Y‖².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Energy(Capture capture)
    {
        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(capture.Samples);
        ReadOnlySpan<Singles> vectors = MemoryMarshal.Cast<float, Singles>(parts);
        Lanes sums = default;
        foreach (Singles vector in vectors)
        {
            Vector.Widen(vector, out Lanes low, out Lanes high);
            sums += (low * low) + (high * high);
        }

        double energy = Vector.Sum(sums);
        foreach (double part in parts[(vectors.Length * Singles.Count)..])
        {
            energy += part * part;
        }

        return energy;
    }

    /// <summary>Writes aᴴ·y for one chunk of snapshots, a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FilterChunk(ReadOnlySpan<Complex> column, Capture capture, int first, Span<Complex> target, int stride)
    {
        // With a = p + j·q, the sums are pᵀ·y and qᵀ·y, for the chunk's first and second half.
        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(capture.Samples[first..]);
        int rowLength = 2 * capture.Snapshots;
        Lanes lowByReal = default;
        Lanes lowByImaginary = default;
        Lanes highByReal = default;
        Lanes highByImaginary = default;
        for (int n = 0; n < column.Length; n++)
        {
            Vector.Widen(new Singles(parts[(n * rowLength)..]), out Lanes low, out Lanes high);
            var real = new Lanes(column[n].Real);
            var imaginary = new Lanes(column[n].Imaginary);
            lowByReal = Vector.MultiplyAddEstimate(low, real, lowByReal);
            lowByImaginary = Vector.MultiplyAddEstimate(low, imaginary, lowByImaginary);
            highByReal = Vector.MultiplyAddEstimate(high, real, highByReal);
            highByImaginary = Vector.MultiplyAddEstimate(high, imaginary, highByImaginary);
        }

        ReadOnlySpan<Complex> byReal = MemoryMarshal.Cast<Lanes, Complex>([lowByReal, highByReal]);
        ReadOnlySpan<Complex> byImaginary = MemoryMarshal.Cast<Lanes, Complex>([lowByImaginary, highByImaginary]);
        for (int m = 0; m < byReal.Length; m++)
        {
            target[m * stride] = new Complex(byReal[m].Real + byImaginary[m].Imaginary, byReal[m].Imaginary - byImaginary[m].Real);
        }
    }

    /// <summary>The same for the last snapshots, which fill no chunk.</summary>
    private static void FilterRest(ReadOnlySpan<Complex> column, Capture capture, int first, Span<Complex> target, int stride)
    {
        for (int m = first; m < capture.Snapshots; m++)
        {
            Complex sum = 0;
            for (int n = 0; n < column.Length; n++)
            {
                sum += Complex.Conjugate(column[n]) * capture.Samples[(n * capture.Snapshots) + m].ToComplex();
            }

            target[(m - first) * stride] = sum;
        }
    }
}
