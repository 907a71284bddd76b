using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using Lanes = System.Numerics.Vector<double>;
using Longs = System.Numerics.Vector<long>;

namespace MimoVae.Channels;

/// <summary>Operations on matrices with a column per user. They stay on the calling thread, where Math.NET's would start tasks.</summary>
internal static class NarrowMatrix
{
    /// <summary>An eigenvalue below this share of the trace counts as zero.</summary>
    private const double RoundingShare = 1e-14;

    /// <summary>Elimination is trusted while trace(A)·trace(A⁻¹), which is at least the condition number, stays below this.</summary>
    private const double LargestCondition = 1e6;

    /// <summary>A shorter dot product is faster without SIMD.</summary>
    private const int ShortestVectorised = 8;

    /// <summary>leftᴴ·right.</summary>
    public static Matrix<Complex> Inner(Matrix<Complex> left, Matrix<Complex> right)
    {
        Complex[] a = left.AsColumnMajorArray() ?? left.ToColumnMajorArray();
        Complex[] b = right.AsColumnMajorArray() ?? right.ToColumnMajorArray();
        int rows = left.RowCount;
        var product = new Complex[left.ColumnCount * right.ColumnCount];
        for (int j = 0; j < right.ColumnCount; j++)
        {
            for (int i = 0; i < left.ColumnCount; i++)
            {
                product[(j * left.ColumnCount) + i] = Dot(a.AsSpan(i * rows, rows), b.AsSpan(j * rows, rows));
            }
        }

        return Matrix<Complex>.Build.Dense(left.ColumnCount, right.ColumnCount, product);
    }

    /// <summary>xᴴ·y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Dot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        // The vectorised part reads one number ahead, so it leaves out at least the last entry.
        int vectorised = x.Length < ShortestVectorised ? 0 : (x.Length - 1) & -(Lanes.Count / 2);
        Complex sum = vectorised == 0 ? default : VectorisedDot(x, y, vectorised);
        for (int n = vectorised; n < x.Length; n++)
        {
            sum += Complex.Conjugate(x[n]) * y[n];
        }

        return sum;
    }

    /// <summary>The pseudo-inverse of a Hermitian, positive semi-definite matrix.</summary>
    public static Matrix<Complex> PseudoInverse(Matrix<Complex> hermitian, out int rank)
    {
        int size = hermitian.RowCount;
        double scale = Math.Max(hermitian.Trace().Real, double.Epsilon);
        var scaled = Matrix<Complex>.Build.Dense(size, size, (i, j) => (hermitian.At(i, j) + Complex.Conjugate(hermitian.At(j, i))) / (2 * scale));
        if (InvertIfWellConditioned(scaled, scale) is { } inverse)
        {
            rank = size;
            return inverse;
        }

        var eigen = scaled.Evd(Symmetricity.Hermitian);
        double[] inverses = [.. eigen.EigenValues.Select(value => value.Real > RoundingShare ? 1 / (value.Real * scale) : 0)];
        rank = inverses.Count(value => value > 0);
        return eigen.EigenVectors.MapIndexed((_, e, value) => value * inverses[e]).ConjugateTransposeAndMultiply(eigen.EigenVectors);
    }

    /// <summary>xᴴ·y over the first entries, which fill whole vectors and are followed by at least one more.</summary>
    private static Complex VectorisedDot(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, int count)
    {
        // Real and imaginary parts alternate, so a load from one place further on has the imaginary parts in its even lanes.
        ref double a = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Complex, double>(x[..(count + 1)]));
        ref double b = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Complex, double>(y[..(count + 1)]));
        Lanes real = default;
        Lanes crossed = default;
        for (nuint i = 0; i < (nuint)(2 * count); i += (nuint)Lanes.Count)
        {
            Lanes left = Vector.LoadUnsafe(ref a, i);
            Lanes right = Vector.LoadUnsafe(ref b, i);
            real += left * right;
            crossed += (left * Vector.LoadUnsafe(ref b, i + 1)) - (right * Vector.LoadUnsafe(ref a, i + 1));
        }

        var isEven = Vector.Equals(Longs.Indices & Longs.One, Longs.Zero);
        return new Complex(Vector.Sum(real), Vector.Sum(Vector.ConditionalSelect(isEven, crossed, Lanes.Zero)));
    }

    /// <summary>The inverse of scale·A for an A of unit trace, by Gauss–Jordan elimination; null if A is near singular.</summary>
    private static Matrix<Complex>? InvertIfWellConditioned(Matrix<Complex> unitTrace, double scale)
    {
        int size = unitTrace.RowCount;
        Complex[] entries = unitTrace.ToColumnMajorArray();
        for (int k = 0; k < size; k++)
        {
            if (!(entries[(k * size) + k].Real > 1 / LargestCondition))
            {
                return null;
            }

            Eliminate(entries, size, k);
        }

        var inverse = Matrix<Complex>.Build.Dense(size, size, entries);
        bool isTrusted = inverse.Trace().Real < LargestCondition;
        foreach (ref Complex entry in entries.AsSpan())
        {
            entry /= scale;
        }

        return isTrusted ? inverse : null;
    }

    /// <summary>Clears row k by operations on the columns. The inverse is built in the places that this sets free.</summary>
    private static void Eliminate(Span<Complex> entries, int size, int k)
    {
        Span<Complex> pivotColumn = entries.Slice(k * size, size);
        double inversePivot = 1 / pivotColumn[k].Real;
        pivotColumn[k] = 1;
        foreach (ref Complex entry in pivotColumn)
        {
            entry *= inversePivot;
        }

        for (int j = 0; j < size; j++)
        {
            if (j == k)
            {
                continue;
            }

            Span<Complex> column = entries.Slice(j * size, size);
            Complex factor = column[k];
            column[k] = 0;
            for (int i = 0; i < size; i++)
            {
                column[i] -= factor * pivotColumn[i];
            }
        }
    }
}
