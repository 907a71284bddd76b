namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴa / aᴴ(R + δI)⁻¹a.</summary>
internal sealed class Mvdr(Settings settings, double? diagonalLoading) : SpectralEstimator(settings)
{
    private const double LeastLoading = 100 * SampleCovariance.RoundingFloor;

    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        ReadOnlySpan<double> values = covariance.Eigenvalues;
        bool singular = covariance.MaximumRank < covariance.Size;
        double defaultLoading = singular ? values[^1] : 0;
        double loading = Math.Max((diagonalLoading / covariance.Size) ?? defaultLoading, LeastLoading);

        // With f the smallest loaded eigenvalue, f·(R + δI)⁻¹ = I − Σ (1 − f/(λ + δ))·v·vᴴ, which needs no vector of R's null space.
        double floor = loading + (singular ? 0 : Math.Max(0, values[^1]));
        PackedMatrix beams = covariance.SignalSubspace(covariance.MaximumRank);
        for (int k = 0; k < beams.Columns; k++)
        {
            beams.Column(k).Scale(Math.Sqrt(1 - (floor / (values[k] + loading))));
        }

        return (SpectrumCost.OfRemainder(Manifold, beams), users);
    }
}
