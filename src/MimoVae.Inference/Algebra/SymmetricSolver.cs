namespace MimoVae.Inference;

/// <summary>
/// Solves small real systems by factoring them as L·D·Lᵀ, and allocates nothing. A matrix is given row by row, and only
/// its lower triangle is read.
/// </summary>
internal sealed class SymmetricSolver(int mostRows)
{
    /// <summary>A pivot is at least this share of its diagonal entry, so that a singular matrix gives a huge answer and not NaN.</summary>
    private const double LeastPivot = 1e-7;

    /// <summary>L below the diagonal, 1/D on it, and (L·D)ᵀ above it.</summary>
    private readonly double[] _factor = new double[mostRows * mostRows];
    private readonly bool[] _isSingular = new bool[mostRows];
    private readonly double[] _column = new double[mostRows];

    /// <summary>
    /// Replaces <paramref name="vector"/> by matrix⁻¹ · vector, with the diagonal raised by the share
    /// <paramref name="damping"/>.
    /// </summary>
    public void Solve(ReadOnlySpan<double> matrix, double damping, Span<double> vector) =>
        Substitute(Factorise(matrix, vector.Length, damping), vector);

    /// <summary>
    /// Writes the first <paramref name="wanted"/> rows and columns of the inverse of a matrix with
    /// <paramref name="size"/> rows.
    /// </summary>
    public void Invert(ReadOnlySpan<double> matrix, int size, int wanted, Span<double> inverse)
    {
        ReadOnlySpan<double> factor = Factorise(matrix, size, damping: 0);
        Span<double> column = _column.AsSpan(0, size);
        for (int i = 0; i < wanted; i++)
        {
            column.Clear();
            column[i] = 1;
            Substitute(factor, column);
            column[..wanted].CopyTo(inverse[(i * wanted)..]);
        }
    }

    private static void Substitute(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int size = vector.Length;
        for (int i = 1; i < size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                vector[i] -= factor[(i * size) + k] * vector[k];
            }
        }

        for (int i = size - 1; i >= 0; i--)
        {
            double sum = vector[i] * factor[(i * size) + i];
            for (int k = i + 1; k < size; k++)
            {
                sum -= factor[(k * size) + i] * vector[k];
            }

            vector[i] = sum;
        }
    }

    private ReadOnlySpan<double> Factorise(ReadOnlySpan<double> matrix, int size, double damping)
    {
        Span<double> factor = _factor;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double entry = matrix[(i * size) + j];
                double sum = i == j ? entry * (1 + damping) : entry;
                for (int k = 0; k < j; k++)
                {
                    sum -= factor[(i * size) + k] * factor[(k * size) + j];
                }

                if (i == j)
                {
                    _isSingular[i] = sum <= LeastPivot * entry;
                    factor[(i * size) + i] = 1 / (_isSingular[i] ? LeastPivot * entry : sum);
                }
                else
                {
                    // Below a pivot that vanished there is only rounding, which dividing would blow up.
                    sum = _isSingular[j] ? 0 : sum;
                    factor[(j * size) + i] = sum;
                    factor[(i * size) + j] = sum * factor[(j * size) + j];
                }
            }
        }

        return factor;
    }
}
