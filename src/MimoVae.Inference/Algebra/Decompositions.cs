using System.Numerics;

namespace MimoVae.Inference;

/// <summary>Decompositions of small Hermitian matrices that allocate nothing.</summary>
internal static class Decompositions
{
    /// <summary>Writes the lower factor L of matrix + loading·I = L·Lᴴ.</summary>
    public static void Cholesky(SmallMatrix matrix, double loading, SmallMatrix factor, int size)
    {
        for (int j = 0; j < size; j++)
        {
            double pivot = Math.Sqrt(Math.Max(loading, matrix[j, j].Real + loading - SmallMatrix.RowDot(factor, j, factor, j, j)));
            factor[j, j] = pivot;
            for (int i = j + 1; i < size; i++)
            {
                Complex sum = matrix[i, j];
                for (int k = 0; k < j; k++)
                {
                    sum -= factor[i, k] * Complex.Conjugate(factor[j, k]);
                }

                (factor[i, j], factor[j, i]) = (sum / pivot, 0);
            }
        }
    }

    /// <summary>Replaces the matrix by lower⁻¹ · matrix.</summary>
    public static void SolveLower(SmallMatrix lower, SmallMatrix matrix, int size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                Complex sum = matrix[i, j];
                for (int k = 0; k < i; k++)
                {
                    sum -= lower[i, k] * matrix[k, j];
                }

                matrix[i, j] = sum / lower[i, i].Real;
            }
        }
    }

    /// <summary>Cyclic Jacobi: leaves the eigenvalues on the matrix's diagonal and the eigenvectors in the columns of <paramref name="vectors"/>.</summary>
    public static void Diagonalise(SmallMatrix matrix, SmallMatrix vectors, int size)
    {
        vectors.SetIdentity(size);
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < 30; sweep++)
        {
            rotated = false;
            for (int q = 1; q < size; q++)
            {
                for (int p = 0; p < q; p++)
                {
                    rotated |= Rotate(matrix, vectors, size, p, q);
                }
            }
        }
    }

    private static bool Rotate(SmallMatrix matrix, SmallMatrix vectors, int size, int p, int q)
    {
        double first = matrix[p, p].Real, second = matrix[q, q].Real, square = SmallMatrix.RealDot(matrix[p, q], matrix[p, q]);
        if (!(square > (1e-12 * Math.Abs(first * second)) + 1e-200))
        {
            return false;
        }

        double magnitude = Math.Sqrt(square), ratio = (second - first) / (2 * magnitude);
        double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio))), cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
        Complex sine = matrix[p, q] * (tangent * cosine / magnitude);
        for (int i = 0; i < size; i++)
        {
            Turn(ref vectors[i, p], ref vectors[i, q], cosine, sine);
            if (i != p && i != q)
            {
                Turn(ref matrix[i, p], ref matrix[i, q], cosine, sine);
                (matrix[p, i], matrix[q, i]) = (Complex.Conjugate(matrix[i, p]), Complex.Conjugate(matrix[i, q]));
            }
        }

        (matrix[p, p], matrix[q, q]) = (first - (tangent * magnitude), second + (tangent * magnitude));
        matrix[p, q] = matrix[q, p] = 0;
        return true;

        static void Turn(ref Complex x, ref Complex y, double cosine, Complex sine) =>
            (x, y) = ((cosine * x) - (Complex.Conjugate(sine) * y), (sine * x) + (cosine * y));
    }
}
