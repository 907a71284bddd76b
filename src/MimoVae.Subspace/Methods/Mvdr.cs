using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴa / aᴴ(R + δI)⁻¹a.</summary>
internal sealed class Mvdr(Settings settings, double? diagonalLoading) : SpectralEstimator(settings)
{
    private const double LeastLoading = 100 * SampleCovariance.RoundingFloor;

    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        double[] values = covariance.Eigenvalues;
        bool singular = covariance.MaximumRank < covariance.Size;
        double defaultLoading = singular ? values[^1] : 0;
        double loading = Math.Max((diagonalLoading / covariance.Size) ?? defaultLoading, LeastLoading);

        // With f the smallest loaded eigenvalue, f·(R + δI)⁻¹ = I − Σ (1 − f/(λ + δ))·v·vᴴ, which needs no vector of R's null space.
        double floor = loading + (singular ? 0 : Math.Max(0, values[^1]));
        Matrix<Complex> vectors = covariance.SignalSubspace(covariance.MaximumRank);
        double[] weights = Array.ConvertAll(values[..vectors.ColumnCount], value => Math.Sqrt(1 - (floor / (value + loading))));
        var beams = Matrix<Complex>.Build.Dense(vectors.RowCount, weights.Length, (n, k) => vectors.At(n, k) * weights[k]);
        return (SpectrumCost.OfRemainder(Manifold, beams), users);
    }
}
