using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// One capture's covariance, at an arbitrary scale. Each form of it is computed when first asked for. They live in the
/// <see cref="Scratch"/>, so it must be made and used in one and the same scope.
/// </summary>
internal sealed class SampleCovariance
{
    /// <summary>Eigenvalues below this share of the largest are the rounding of single-precision samples.</summary>
    public const double RoundingFloor = 1e-12;

    /// <summary>Room in <see cref="StrongPart"/> for sources beyond the users, such as one outside the sector.</summary>
    private const int SpareComponents = 2;

    /// <summary>An eigenvalue within this share of the smallest cannot be told from it.</summary>
    private const double EqualShare = 1e-6;

    /// <summary>Keeps Cholesky's method alive on a singular matrix, and adds only a constant to a beamformer's spectrum.</summary>
    private const double CholeskyLoading = 1e-10;

    private readonly PackedMatrix? _columns;
    private PackedMatrix? _matrix;
    private PackedMatrix? _root;
    private HermitianEigen? _eigen;

    /// <summary>The eigenvectors that have been found so far.</summary>
    private PackedMatrix _vectors;

    /// <param name="matrix">The covariance, exactly Hermitian.</param>
    /// <param name="snapshots">The number of independent snapshots behind it.</param>
    /// <param name="maximumRank">The number of outer products that were summed.</param>
    public SampleCovariance(PackedMatrix matrix, int snapshots, long maximumRank)
    {
        _matrix = matrix;
        Size = matrix.Rows;
        Snapshots = snapshots;
        MaximumRank = (int)Math.Min(maximumRank, Size);
    }

    /// <summary>The covariance X·Xᴴ of columns that span at most the given rank.</summary>
    public SampleCovariance(PackedMatrix columns, int maximumRank)
    {
        _columns = columns;
        Size = columns.Rows;
        Snapshots = columns.Columns;
        MaximumRank = Math.Min(maximumRank, Size);
    }

    public int Size { get; }

    public int Snapshots { get; }

    public int MaximumRank { get; }

    public PackedMatrix Matrix => _matrix ??= GramMatrix.Of(_columns!.Value);

    /// <summary>The <see cref="MaximumRank"/> largest eigenvalues, falling. They sum to 1, or are all zero.</summary>
    public ReadOnlySpan<double> Eigenvalues => Eigen.Values[..MaximumRank];

    /// <summary>X, if it has fewer columns than rows. The small matrix XᴴX then has the same eigenvalues as X·Xᴴ.</summary>
    private PackedMatrix? Thin => _columns?.Columns < Size ? _columns : null;

    private HermitianEigen Eigen => _eigen ??= new HermitianEigen(Thin is { } thin ? GramMatrix.Of(thin.Adjoint()) : Matrix);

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
        int snapshots = capture.Snapshots;
        return snapshots < capture.Elements
            ? new(GramMatrix.Snapshots(capture, 0, snapshots), maximumRank: snapshots)
            : new(GramMatrix.OfSnapshots(capture, 0, snapshots), snapshots, maximumRank: snapshots);
    }

    /// <summary>Checks a covariance that a caller made.</summary>
    public static SampleCovariance Given(Matrix<Complex> covariance, int snapshots, int? elements = null)
    {
        PackedMatrix hermitian = PackedMatrix.Of(GivenCovariance.Normalise(covariance, snapshots, elements).Hermitian);
        var result = new SampleCovariance(hermitian, snapshots, hermitian.Rows);
        GivenCovariance.CheckPositive(result.Eigenvalues[^1]);

        // A covariance kept in single precision has slightly negative eigenvalues where it should have zeros.
        double lift = -Math.Min(0, result.Eigenvalues[^1]) * hermitian.Trace();
        if (lift == 0 && snapshots >= hermitian.Rows)
        {
            return result;
        }

        hermitian.AddToDiagonal(lift);
        return new(hermitian, snapshots, maximumRank: snapshots);
    }

    /// <summary>
    /// The eigenvectors of the largest eigenvalues, as columns. There are fewer than asked for where the rest cannot be told from
    /// the smallest eigenvalue, as with coherent users and no noise.
    /// </summary>
    public PackedMatrix SignalSubspace(int users)
    {
        if (users > MaximumRank)
        {
            throw new ArgumentException(
                $"A subspace method needs as many snapshots as users: got {Snapshots} for {users}. "
                + "Record more snapshots, or use spatial smoothing, a beamformer or maximum likelihood.");
        }

        int count = CountAboveFloor(users);
        if (count > _vectors.Columns)
        {
            // The sector's check will ask for the spare ones, and they cost less together with these.
            _vectors = Eigenvectors(CountAboveFloor(users + SpareComponents));
        }

        return FirstVectors(count, columns: count);
    }

    /// <summary>A matrix F with F·Fᴴ equal to the covariance, up to scale, found without an eigendecomposition.</summary>
    public PackedMatrix SquareRoot() => Thin ?? (_root ??= CholeskyFactor());

    /// <summary>
    /// A matrix F such that F·Fᴴ plus a multiple of I is near the covariance at unit trace, from whichever decomposition is at
    /// hand: a few more eigenvectors than there are users, or else the whole square root.
    /// </summary>
    public PackedMatrix StrongPart(int users)
    {
        if (_eigen is null)
        {
            PackedMatrix root = SquareRoot();
            return root.Scaled(1 / Math.Sqrt(root.Energy));
        }

        int count = CountAboveFloor(users + SpareComponents);
        _vectors = count > _vectors.Columns ? Eigenvectors(count) : _vectors;
        ReadOnlySpan<double> values = Eigenvalues[..count];
        double rest = 1;
        foreach (double value in values)
        {
            rest -= value;
        }

        // A flat covariance has no strong part, which one column of zeros stands for.
        double floor = count < Size ? Math.Max(0, rest) / (Size - count) : 0;
        PackedMatrix part = FirstVectors(count, columns: Math.Max(1, count));
        for (int k = 0; k < count; k++)
        {
            part.Column(k).Scale(Math.Sqrt(Math.Max(0, values[k] - floor)));
        }

        return part;
    }

    /// <summary>How many of this many largest eigenvalues can be told from the smallest.</summary>
    private int CountAboveFloor(int most)
    {
        ReadOnlySpan<double> values = Eigenvalues;
        double smallest = MaximumRank == Size ? Math.Max(0, values[^1]) : 0;
        double floor = ((1 + EqualShare) * smallest) + (RoundingFloor * values[0]);
        int count = 0;
        while (count < Math.Min(most, values.Length) && values[count] > floor)
        {
            count++;
        }

        return count;
    }

    private PackedMatrix Eigenvectors(int count)
    {
        PackedMatrix vectors = Eigen.Vectors(count);
        if (Thin is not { } thin)
        {
            return vectors;
        }

        // If v is an eigenvector of XᴴX, then X·v is one of X·Xᴴ.
        PackedMatrix lifted = thin.Times(vectors);
        for (int k = 0; k < count; k++)
        {
            lifted.Column(k).Scale(1 / Math.Sqrt(lifted.Column(k).Energy()));
        }

        return lifted;
    }

    /// <summary>A copy of the first eigenvectors, followed by zeros up to a number of columns.</summary>
    private PackedMatrix FirstVectors(int count, int columns)
    {
        PackedMatrix copy = PackedMatrix.Zeros(Size, columns);
        _vectors.Packs[..(count * copy.Height)].CopyTo(copy.Packs);
        return copy;
    }

    private PackedMatrix CholeskyFactor()
    {
        PackedMatrix factor = Matrix.Scaled(1 / Matrix.Trace());
        factor.AddToDiagonal(CholeskyLoading);
        Cholesky.Factorise(factor);
        return factor;
    }
}
