using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace MimoVae.Channels;

/// <summary>A covariance that a caller made, checked and decomposed.</summary>
internal sealed class GivenCovariance
{
    /// <summary>A covariance kept in single precision is Hermitian and positive only to about this share of its size.</summary>
    private const double Tolerance = 1e-5;

    private readonly Evd<Complex> _eigen;
    private readonly double _lift;

    /// <param name="covariance">The N×N Hermitian matrix Y·Yᴴ/M, at any scale.</param>
    /// <param name="snapshots">M.</param>
    /// <param name="elements">N; null to take it from the matrix.</param>
    public GivenCovariance(Matrix<Complex> covariance, int snapshots, int? elements)
    {
        (Matrix<Complex> hermitian, Unit) = Normalise(covariance, snapshots, elements);
        _eigen = hermitian.Evd(Symmetricity.Hermitian);
        double leastEigenvalue = _eigen.EigenValues.Min(value => value.Real);
        CheckPositive(leastEigenvalue / hermitian.Trace().Real);

        // Rounding leaves slightly negative eigenvalues where there should be zeros.
        _lift = Math.Max(0, -leastEigenvalue);
        Snapshots = snapshots;
    }

    /// <summary>The magnitude of the given matrix's largest entry.</summary>
    public double Unit { get; }

    public int Snapshots { get; }

    /// <summary>Checks a covariance's size and symmetry. Returns it exactly Hermitian, in units of its largest entry.</summary>
    public static (Matrix<Complex> Hermitian, double Unit) Normalise(Matrix<Complex> covariance, int snapshots, int? elements)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        Guard.Positive(snapshots, "The number of snapshots");
        int size = elements ?? covariance.RowCount;
        Guard.Elements(size);
        if (covariance.RowCount != size || covariance.ColumnCount != size)
        {
            throw new ArgumentException(
                $"The covariance of {size} elements is {size}×{size}; got {covariance.RowCount}×{covariance.ColumnCount}. "
                + "For samples, make a Capture.",
                nameof(covariance));
        }

        double unit = covariance.Enumerate().Aggregate(0.0, (most, value) => Math.Max(most, value.Magnitude));
        if (!(unit > 0 && double.IsFinite(unit)))
        {
            throw new ArgumentException(
                "The covariance is all zeros, or holds NaN or infinity, so it gives no direction. Check the samples behind it.",
                nameof(covariance));
        }

        var scaled = Matrix<Complex>.Build.Dense(size, size, (i, j) => covariance.At(i, j) / unit);
        Matrix<Complex> hermitian = (scaled + scaled.ConjugateTranspose()) / 2;
        bool isHermitian = (scaled - hermitian).FrobeniusNorm() <= Tolerance * size;
        return isHermitian && hermitian.Trace().Real > 0 ? (hermitian, unit) : throw NotACovariance(nameof(covariance));
    }

    /// <param name="leastEigenvalue">The covariance's least eigenvalue over its trace.</param>
    public static void CheckPositive(double leastEigenvalue)
    {
        if (leastEigenvalue < -Tolerance)
        {
            throw NotACovariance("covariance");
        }
    }

    /// <summary>A capture of 2N made-up snapshots with this covariance and a mean of zero: its root, and minus its root.</summary>
    public Capture ToCapture()
    {
        int size = _eigen.EigenValues.Count;
        Matrix<Complex> root = _eigen.EigenVectors.MapIndexed(
            (_, column, entry) => entry * Math.Sqrt(size * (_eigen.EigenValues[column].Real + _lift)), Zeros.Include);
        return Capture.FromMatrix(root.Append(-root));
    }

    private static ArgumentException NotACovariance(string parameter) =>
        new("The covariance must be Hermitian with no negative eigenvalue. Form it as Y·Yᴴ, with the conjugate transpose.", parameter);
}
