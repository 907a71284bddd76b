using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>Operations on matrices with a column per user. They stay on the calling thread, where Math.NET's would start tasks.</summary>
internal static class NarrowMatrix
{
    /// <summary>leftᴴ·right.</summary>
    public static Matrix<Complex> Inner(Matrix<Complex> left, Matrix<Complex> right)
    {
        Complex[] a = left.AsColumnMajorArray() ?? left.ToColumnMajorArray(), b = right.AsColumnMajorArray() ?? right.ToColumnMajorArray();
        int rows = left.RowCount;
        return Matrix<Complex>.Build.Dense(left.ColumnCount, right.ColumnCount, (i, j) =>
        {
            Complex sum = 0;
            for (int n = 0; n < rows; n++)
            {
                sum += Complex.Conjugate(a[(i * rows) + n]) * b[(j * rows) + n];
            }

            return sum;
        });
    }

    /// <summary>The pseudo-inverse of a Hermitian, positive semi-definite matrix.</summary>
    public static Matrix<Complex> PseudoInverse(Matrix<Complex> hermitian, out int rank)
    {
        int size = hermitian.RowCount;
        double scale = Math.Max(hermitian.Trace().Real, double.Epsilon);
        var eigen = Matrix<Complex>.Build.Dense(size, size, (i, j) => (hermitian.At(i, j) + Complex.Conjugate(hermitian.At(j, i))) / (2 * scale)).Evd(Symmetricity.Hermitian);
        double[] inverses = [.. eigen.EigenValues.Select(value => value.Real > 1e-14 ? 1 / (value.Real * scale) : 0)];
        rank = inverses.Count(value => value > 0);
        return eigen.EigenVectors.MapIndexed((_, e, value) => value * inverses[e]).ConjugateTransposeAndMultiply(eigen.EigenVectors);
    }
}
