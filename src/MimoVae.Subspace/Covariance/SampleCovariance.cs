using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>One capture's covariance, at an arbitrary scale. Each form of it is computed when first asked for.</summary>
internal sealed class SampleCovariance
{
    /// <summary>Eigenvalues below this share of the largest are the rounding of single-precision samples.</summary>
    public const double RoundingFloor = 1e-12;

    /// <summary>An eigenvalue within this share of the smallest cannot be told from it.</summary>
    private const double EqualShare = 1e-6;

    /// <summary>Keeps Cholesky's method alive on a singular matrix, and adds only a constant to a beamformer's spectrum.</summary>
    private const double CholeskyLoading = 1e-10;

    private readonly Matrix<Complex>? _columns;
    private Matrix<Complex>? _matrix;
    private Matrix<Complex>? _root;
    private (double[] Values, Matrix<Complex> Vectors)? _eigen;

    /// <param name="matrix">The covariance.</param>
    /// <param name="snapshots">The number of independent snapshots behind it.</param>
    /// <param name="maximumRank">The number of outer products that were summed.</param>
    public SampleCovariance(Matrix<Complex> matrix, int snapshots, long maximumRank)
    {
        _matrix = matrix;
        Size = matrix.RowCount;
        Snapshots = snapshots;
        MaximumRank = (int)Math.Min(maximumRank, Size);
    }

    /// <summary>The covariance X·Xᴴ of columns that span at most the given rank.</summary>
    public SampleCovariance(Matrix<Complex> columns, int maximumRank)
    {
        _columns = columns;
        Size = columns.RowCount;
        Snapshots = columns.ColumnCount;
        MaximumRank = Math.Min(maximumRank, Size);
    }

    public int Size { get; }

    public int Snapshots { get; }

    public int MaximumRank { get; }

    public Matrix<Complex> Matrix => _matrix ??= GramMatrix.OfRows(_columns!);

    /// <summary>The <see cref="MaximumRank"/> largest eigenvalues, falling. They sum to 1, or are all zero.</summary>
    public double[] Eigenvalues => Eigen.Values;

    /// <summary>With fewer columns than rows, the small matrix XᴴX has the same eigenvalues as X·Xᴴ.</summary>
    private bool IsThin => _columns is not null && _columns.ColumnCount < Size;

    private (double[] Values, Matrix<Complex> Vectors) Eigen =>
        _eigen ??= Decompose(IsThin ? GramMatrix.OfRows(_columns!.ConjugateTranspose()) : Matrix);

    public static void ThrowIfAllZero(Capture capture)
    {
        if (ExactSamples.AreAllZero(capture.Samples))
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
        (Matrix<Complex> hermitian, _) = GivenCovariance.Normalise(covariance, snapshots, elements);
        int size = hermitian.RowCount;
        var result = new SampleCovariance(hermitian, snapshots, size);
        double trace = result.Matrix.Trace().Real;
        GivenCovariance.CheckPositive(result.Eigenvalues[^1]);

        // A covariance kept in single precision has slightly negative eigenvalues where it should have zeros.
        double lift = -Math.Min(0, result.Eigenvalues[^1]) * trace;
        return lift == 0 && snapshots >= size
            ? result
            : new(result.Matrix + Matrix<Complex>.Build.DenseDiagonal(size, lift), snapshots, snapshots);
    }

    /// <summary>
    /// The eigenvectors of the largest eigenvalues, as columns. There are fewer than asked for where the rest cannot be told from
    /// the smallest eigenvalue, as with coherent users and no noise.
    /// </summary>
    public Matrix<Complex> SignalSubspace(int users)
    {
        if (users > MaximumRank)
        {
            throw new ArgumentException(
                $"A subspace method needs as many snapshots as users: got {Snapshots} for {users}. "
                + "Record more snapshots, or use spatial smoothing, a beamformer or maximum likelihood.");
        }

        double smallest = MaximumRank == Size ? Math.Max(0, Eigenvalues[^1]) : 0;
        double floor = ((1 + EqualShare) * smallest) + (RoundingFloor * Eigenvalues[0]);
        return Eigenvectors(Eigenvalues.Take(users).Count(value => value > floor));
    }

    /// <summary>A matrix F with F·Fᴴ equal to the covariance, up to scale, found without an eigendecomposition.</summary>
    public Matrix<Complex> SquareRoot()
    {
        if (IsThin)
        {
            return _columns!;
        }

        if (_root is null)
        {
            Matrix<Complex> normalised = Hermitian(Matrix, 1 / Matrix.Trace().Real);
            _root = (normalised + Matrix<Complex>.Build.DenseDiagonal(Size, CholeskyLoading)).Cholesky().Factor;
        }

        return _root;
    }

    /// <summary>
    /// A matrix F such that F·Fᴴ plus a multiple of I is near the covariance at unit trace, from whichever decomposition is at
    /// hand: this many eigenvectors, or else the whole square root.
    /// </summary>
    public Matrix<Complex> StrongPart(int components)
    {
        if (_eigen is null)
        {
            Matrix<Complex> root = SquareRoot();
            return root * (1 / Math.Sqrt(GramMatrix.Trace(root)));
        }

        Matrix<Complex> vectors = SignalSubspace(Math.Min(components, MaximumRank));
        int count = vectors.ColumnCount;
        double floor = count < Size ? Math.Max(0, 1 - Eigenvalues.Take(count).Sum()) / (Size - count) : 0;
        double[] amplitudes = Array.ConvertAll(Eigenvalues[..count], value => Math.Sqrt(Math.Max(0, value - floor)));

        // A flat covariance has no strong part, which one column of zeros stands for.
        return Matrix<Complex>.Build.Dense(Size, Math.Max(1, count), (n, k) => k < count ? vectors.At(n, k) * amplitudes[k] : 0);
    }

    /// <summary>scale·(R + Rᴴ)/2.</summary>
    private static Matrix<Complex> Hermitian(Matrix<Complex> matrix, double scale) => Matrix<Complex>.Build.Dense(
        matrix.RowCount, matrix.RowCount, (i, j) => (matrix.At(i, j) + Complex.Conjugate(matrix.At(j, i))) * (scale / 2));

    private Matrix<Complex> Eigenvectors(int count)
    {
        if (count == 0)
        {
            return Matrix<Complex>.Build.Dense(Size, 0);
        }

        Matrix<Complex> rising = Eigen.Vectors;
        var largest = Matrix<Complex>.Build.Dense(rising.RowCount, count, (n, k) => rising.At(n, rising.ColumnCount - 1 - k));

        // If v is an eigenvector of XᴴX, then X·v is one of X·Xᴴ.
        return IsThin ? NarrowMatrix.Inner(_columns!.ConjugateTranspose(), largest).NormalizeColumns(2) : largest;
    }

    private (double[] Values, Matrix<Complex> Vectors) Decompose(Matrix<Complex> matrix)
    {
        double trace = matrix.Trace().Real;
        var eigen = Hermitian(matrix, trace > 0 ? 1 / trace : 0).Evd(Symmetricity.Hermitian);
        return ([.. eigen.EigenValues.Reverse().Take(MaximumRank).Select(value => value.Real)], eigen.EigenVectors);
    }
}
