using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>One capture's covariance, at an arbitrary scale. Each form of it is computed when first asked for.</summary>
internal sealed class SampleCovariance
{
    /// <summary>Eigenvalues below this share of the largest are the rounding of single-precision samples.</summary>
    public const double RoundingFloor = 1e-12;

    private readonly Matrix<Complex>? _columns;
    private Matrix<Complex>? _matrix;
    private (double[] Values, Matrix<Complex> Vectors)? _eigen;

    /// <param name="matrix">The covariance.</param>
    /// <param name="snapshots">The number of independent snapshots behind it.</param>
    /// <param name="maximumRank">The number of outer products that were summed.</param>
    public SampleCovariance(Matrix<Complex> matrix, int snapshots, long maximumRank) =>
        (_matrix, Size, Snapshots, MaximumRank) = (matrix, matrix.RowCount, snapshots, (int)Math.Min(maximumRank, matrix.RowCount));

    /// <summary>The covariance X·Xᴴ of columns that span at most the given rank.</summary>
    public SampleCovariance(Matrix<Complex> columns, int maximumRank) =>
        (_columns, Size, Snapshots, MaximumRank) = (columns, columns.RowCount, columns.ColumnCount, Math.Min(maximumRank, columns.RowCount));

    public int Size { get; }

    public int Snapshots { get; }

    public int MaximumRank { get; }

    public Matrix<Complex> Matrix => _matrix ??= GramMatrix.OfRows(_columns!);

    /// <summary>The <see cref="MaximumRank"/> largest eigenvalues, falling. They sum to 1, or are all zero.</summary>
    public double[] Eigenvalues => Eigen.Values;

    /// <summary>With fewer columns than rows, the small matrix XᴴX has the same eigenvalues as X·Xᴴ.</summary>
    private bool IsThin => _columns is not null && _columns.ColumnCount < Size;

    private (double[] Values, Matrix<Complex> Vectors) Eigen => _eigen ??= Decompose(IsThin ? GramMatrix.OfRows(_columns!.ConjugateTranspose()) : Matrix);

    public static void ThrowIfAllZero(Capture capture)
    {
        if (!MemoryMarshal.Cast<Complex32, float>(capture.Samples).ContainsAnyExcept(0f))
        {
            throw Guard.AllZeroCapture();
        }
    }

    public static SampleCovariance Of(Capture capture)
    {
        ThrowIfAllZero(capture);
        return capture.Snapshots < capture.Elements
            ? new(capture.ToMatrix(), capture.Snapshots)
            : new(GramMatrix.OfSnapshots(capture, 0, capture.Snapshots), capture.Snapshots, capture.Snapshots);
    }

    /// <summary>Checks a covariance that a caller made.</summary>
    public static SampleCovariance Given(Matrix<Complex> covariance, int snapshots, int? elements = null)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        Guard.Positive(snapshots, "The number of snapshots");
        int size = elements ?? covariance.RowCount;
        Guard.Elements(size);
        if (covariance.RowCount != size || covariance.ColumnCount != size)
        {
            throw new ArgumentException($"The covariance of {size} elements is {size}×{size}; got {covariance.RowCount}×{covariance.ColumnCount}. For samples, make a Capture.", nameof(covariance));
        }

        double largest = covariance.Enumerate().Aggregate(0.0, (most, value) => Math.Max(most, value.Magnitude));
        if (!(largest > 0 && double.IsFinite(largest)))
        {
            throw new ArgumentException("The covariance is all zeros, or holds NaN or infinity, so it gives no direction. Check the samples behind it.", nameof(covariance));
        }

        Matrix<Complex> scaled = Matrix<Complex>.Build.Dense(size, size, (i, j) => covariance.At(i, j) / largest);
        var result = new SampleCovariance(Hermitian(scaled, 1), snapshots, size);
        double trace = result.Matrix.Trace().Real;
        if ((scaled - result.Matrix).FrobeniusNorm() > 1e-5 * size || trace <= 0 || result.Eigenvalues[^1] < -1e-5)
        {
            throw new ArgumentException("The covariance must be Hermitian with no negative eigenvalue. Form it as Y·Yᴴ, with the conjugate transpose.", nameof(covariance));
        }

        // A covariance kept in single precision has slightly negative eigenvalues where it should have zeros.
        double lift = -Math.Min(0, result.Eigenvalues[^1]) * trace;
        return lift == 0 && snapshots >= size ? result : new(result.Matrix + Matrix<Complex>.Build.DenseDiagonal(size, lift), snapshots, snapshots);
    }

    /// <summary>
    /// The eigenvectors of the largest eigenvalues, as columns. There are fewer than asked for where the rest cannot be told from
    /// the smallest eigenvalue, as with coherent users and no noise.
    /// </summary>
    public Matrix<Complex> SignalSubspace(int users)
    {
        if (users > MaximumRank)
        {
            throw new ArgumentException($"A subspace method needs as many snapshots as users: got {Snapshots} for {users}. Record more snapshots, or use spatial smoothing, a beamformer or maximum likelihood.");
        }

        double floor = ((1 + 1e-6) * Math.Max(0, MaximumRank == Size ? Eigenvalues[^1] : 0)) + (RoundingFloor * Eigenvalues[0]);
        return Eigenvectors(Eigenvalues.Take(users).Count(value => value > floor));
    }

    /// <summary>A matrix F with F·Fᴴ equal to the covariance, up to scale, found without an eigendecomposition.</summary>
    public Matrix<Complex> SquareRoot()
    {
        if (IsThin)
        {
            return _columns!;
        }

        // Loading keeps Cholesky's method alive on a singular matrix, and adds only a constant to a beamformer's spectrum.
        return (Hermitian(Matrix, 1 / Matrix.Trace().Real) + Matrix<Complex>.Build.DenseDiagonal(Size, 1e-10)).Cholesky().Factor;
    }

    private static Matrix<Complex> Hermitian(Matrix<Complex> matrix, double scale) =>
        Matrix<Complex>.Build.Dense(matrix.RowCount, matrix.RowCount, (i, j) => (matrix.At(i, j) + Complex.Conjugate(matrix.At(j, i))) * (scale / 2));

    private Matrix<Complex> Eigenvectors(int count)
    {
        Matrix<Complex> all = Eigen.Vectors, largest = Matrix<Complex>.Build.Dense(all.RowCount, count, (n, k) => all.At(n, all.ColumnCount - 1 - k));
        return IsThin && count > 0 ? NarrowMatrix.Inner(_columns!.ConjugateTranspose(), largest).NormalizeColumns(2) : IsThin ? Matrix<Complex>.Build.Dense(Size, 0) : largest;
    }

    private (double[] Values, Matrix<Complex> Vectors) Decompose(Matrix<Complex> matrix)
    {
        double trace = matrix.Trace().Real;
        var eigen = Hermitian(matrix, trace > 0 ? 1 / trace : 0).Evd(Symmetricity.Hermitian);
        return ([.. eigen.EigenValues.Reverse().Take(MaximumRank).Select(value => value.Real)], eigen.EigenVectors);
    }
}
