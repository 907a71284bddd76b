using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Subspace;

/// <summary>The lower triangular L with L·Lᴴ = A, for a positive definite A.</summary>
internal static class Cholesky
{
    /// <summary>Replaces A with L.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Factorise(PackedMatrix matrix)
    {
        for (int j = 0; j < matrix.Columns; j++)
        {
            // The packs above the diagonal only have to be cleared.
            int top = j / Pack.Width;
            Span<Pack> column = matrix.Column(j);
            for (int earlier = 0; earlier < j; earlier++)
            {
                ReadOnlySpan<Pack> other = matrix.Column(earlier);
                column[top..].Add(-Complex.Conjugate(other.At(j)), other[top..]);
            }

            for (int row = 0; row < j; row++)
            {
                column.Set(row, Complex.Zero);
            }

            double pivot = column.At(j).Real;
            column.Set(j, pivot);
            column.Scale(pivot > 0 ? 1 / Math.Sqrt(pivot) : 0);
        }
    }
}
