using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The eigenvalues of the Ψ that shifts the signal subspace by one element: E₁·Ψ ≈ E₂.</summary>
internal sealed class Esprit : ClassicalEstimator
{
    /// <summary>A source's eigenvalue lies near the unit circle.</summary>
    private const double SmallestMagnitude = 1e-3;

    private readonly bool _totalLeastSquares;
    private readonly double[] _rowWeights;
    private readonly Func<Matrix<Complex>, Matrix<Complex>> _idealise;

    public Esprit(Settings settings, bool totalLeastSquares, bool weightRows)
        : base(settings)
    {
        settings.RequireUniformLine("ESPRIT");
        int rows = Manifold.Elements - 1;
        _totalLeastSquares = totalLeastSquares;
        _idealise = Manifold.Idealiser("ESPRIT");

        // A parabola is the best weighting of phase differences for one source (Kay, 1989).
        _rowWeights = [.. Enumerable.Range(0, rows).Select(n => weightRows ? Math.Sqrt((n + 1.0) * (rows - n)) / rows : 1)];
    }

    private protected override IEnumerable<Direction> Locate(SampleCovariance covariance, int users)
    {
        Matrix<Complex> signal = _idealise(covariance.SignalSubspace(users));
        Matrix<Complex>? shift = signal.ColumnCount == 0 ? null : Shift(signal);
        if (shift is null || !shift.ForAll(Complex.IsFinite, Zeros.Include))
        {
            return [];
        }

        // An eigenvalue of zero has no phase, and a phase beyond the margin of ±90° belongs to no direction.
        return ShiftedQr.Eigenvalues(shift)
            .Where(value => value.Magnitude is > SmallestMagnitude and < 1 / SmallestMagnitude)
            .Select(Region.Unwrap)
            .Where(ux => Math.Abs(ux) <= 1 + (SearchRegion.MarginInBeams * Region.BeamX))
            .Select(ux => Region.Excess(ux, 0) <= 1 ? Region.Clamp(ux, 0) : Direction.FromCosines(Math.Clamp(ux, -1, 1)));
    }

    private Matrix<Complex> Shift(Matrix<Complex> signal)
    {
        int k = signal.ColumnCount;

        // [E₁ E₂], (N − 1) × 2K: the subspace without its last row, beside it without its first.
        Matrix<Complex> both = Matrix<Complex>.Build.Dense(
            _rowWeights.Length, 2 * k, (n, column) => _rowWeights[n] * signal.At(n + (column / k), column % k));
        Matrix<Complex> gram = NarrowMatrix.Inner(both, both);
        if (!_totalLeastSquares)
        {
            return NarrowMatrix.PseudoInverse(gram.SubMatrix(0, k, 0, k), out _) * gram.SubMatrix(0, k, k, k);
        }

        // The eigenvalues rise, so the first K eigenvectors [V₁; V₂] come nearest to E₁·V₁ + E₂·V₂ = 0.
        Matrix<Complex> vectors = gram.Evd(Symmetricity.Hermitian).EigenVectors;
        return -vectors.SubMatrix(0, k, 0, k) * vectors.SubMatrix(k, k, 0, k).Inverse();
    }
}
