using System.Numerics;

namespace MimoVae.Inference;

/// <summary>Decompositions of small Hermitian matrices that allocate nothing.</summary>
internal static class Decompositions
{
    private const int MostSweeps = 30;

    /// <summary>An off-diagonal entry counts as zero if its square is below this share of its two diagonal entries' product.</summary>
    private const double Negligible = 1e-12;

    /// <summary>Writes the lower factor L of matrix + loading·I = L·Lᴴ.</summary>
    public static void Cholesky(SmallMatrix matrix, double loading, SmallMatrix factor)
    {
        int size = matrix.Rows;
        factor.Reshape(size, size);
        for (int j = 0; j < size; j++)
        {
            double pivot = Math.Sqrt(Math.Max(loading, Remainder(j, j).Real + loading));
            factor[j, j] = pivot;
            for (int i = j + 1; i < size; i++)
            {
                factor[i, j] = Remainder(i, j) / pivot;
                factor[j, i] = 0;
            }
        }

        Complex Remainder(int i, int j)
        {
            Complex sum = matrix[i, j];
            for (int k = 0; k < j; k++)
            {
                sum -= factor[i, k] * Complex.Conjugate(factor[j, k]);
            }

            return sum;
        }
    }

    /// <summary>Replaces the matrix by lower⁻¹ · matrix.</summary>
    public static void SolveLower(SmallMatrix lower, SmallMatrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j < matrix.Columns; j++)
            {
                Complex sum = matrix[i, j];
                for (int k = 0; k < i; k++)
                {
                    sum -= lower[i, k] * matrix[k, j];
                }

                matrix[i, j] = sum / lower.Diagonal(i);
            }
        }
    }

    /// <summary>
    /// Leaves the eigenvalues on the matrix's diagonal, and writes the eigenvectors to the columns of
    /// <paramref name="vectors"/>, by cyclic Jacobi rotations.
    /// </summary>
    public static void Diagonalise(SmallMatrix matrix, SmallMatrix vectors)
    {
        vectors.SetIdentity(matrix.Rows);
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < MostSweeps; sweep++)
        {
            rotated = false;
            for (int q = 1; q < matrix.Rows; q++)
            {
                for (int p = 0; p < q; p++)
                {
                    rotated |= Rotate(matrix, vectors, p, q);
                }
            }
        }
    }

    /// <summary>Clears the entry (p, q), and returns whether that took a rotation.</summary>
    private static bool Rotate(SmallMatrix matrix, SmallMatrix vectors, int p, int q)
    {
        double first = matrix.Diagonal(p);
        double second = matrix.Diagonal(q);
        double square = SmallMatrix.RealDot(matrix[p, q], matrix[p, q]);
        if (!(square > (Negligible * Math.Abs(first * second)) + 1e-200))
        {
            return false;
        }

        double magnitude = Math.Sqrt(square);
        double ratio = (second - first) / (2 * magnitude);
        double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio)));
        double cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
        Complex sine = matrix[p, q] * (tangent * cosine / magnitude);
        for (int i = 0; i < matrix.Rows; i++)
        {
            Turn(ref vectors[i, p], ref vectors[i, q], cosine, sine);
            if (i != p && i != q)
            {
                Turn(ref matrix[i, p], ref matrix[i, q], cosine, sine);
                matrix[p, i] = Complex.Conjugate(matrix[i, p]);
                matrix[q, i] = Complex.Conjugate(matrix[i, q]);
            }
        }

        matrix[p, p] = first - (tangent * magnitude);
        matrix[q, q] = second + (tangent * magnitude);
        matrix[p, q] = 0;
        matrix[q, p] = 0;
        return true;
    }

    private static void Turn(ref Complex x, ref Complex y, double cosine, Complex sine)
    {
        Complex turnedX = (cosine * x) - (Complex.Conjugate(sine) * y);
        y = (sine * x) + (cosine * y);
        x = turnedX;
    }
}
