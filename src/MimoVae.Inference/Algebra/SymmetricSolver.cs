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

    /// <summary>L⁻¹, on and below the diagonal.</summary>
    private readonly double[] _inverseFactor = new double[mostRows * mostRows];
    private int _size;

    /// <summary>Replaces <paramref name="vector"/> by the factored matrix's inverse times it.</summary>
    public void Solve(Span<double> vector)
    {
        ReadOnlySpan<double> factor = _factor;
        int size = _size;
        for (int i = 1; i < size; i++)
        {
            double sum = vector[i];
            for (int k = 0; k < i; k++)
            {
                sum -= factor[(i * size) + k] * vector[k];
            }

            vector[i] = sum;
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

    /// <summary>Writes the first <paramref name="wanted"/> rows and columns of the factored matrix's inverse, L⁻ᵀ·D⁻¹·L⁻¹.</summary>
    public void Invert(int wanted, Span<double> inverse)
    {
        ReadOnlySpan<double> factor = _factor;
        ReadOnlySpan<double> inverseFactor = InvertFactor(wanted);
        int size = _size;
        for (int i = 0; i < wanted; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = 0;
                for (int k = i; k < size; k++)
                {
                    sum += inverseFactor[(k * size) + i] * factor[(k * size) + k] * inverseFactor[(k * size) + j];
                }

                inverse[(i * wanted) + j] = sum;
                inverse[(j * wanted) + i] = sum;
            }
        }
    }

    /// <summary>Factors a matrix, with its diagonal raised by the share <paramref name="damping"/>.</summary>
    public void Factorise(ReadOnlySpan<double> matrix, int size, double damping)
    {
        _size = size;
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
    }

    /// <summary>The first columns of L⁻¹.</summary>
    private ReadOnlySpan<double> InvertFactor(int columns)
    {
        ReadOnlySpan<double> factor = _factor;
        Span<double> inverse = _inverseFactor;
        int size = _size;
        for (int j = 0; j < columns; j++)
        {
            inverse[(j * size) + j] = 1;
            for (int i = j + 1; i < size; i++)
            {
                double sum = 0;
                for (int k = j; k < i; k++)
                {
                    sum -= factor[(i * size) + k] * inverse[(k * size) + j];
                }

                inverse[(i * size) + j] = sum;
            }
        }

        return inverse;
    }
}
