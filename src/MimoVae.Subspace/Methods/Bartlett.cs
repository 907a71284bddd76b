namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴRa / aᴴa.</summary>
internal sealed class Bartlett(Settings settings) : SpectralEstimator(settings)
{
    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users) =>
        (SpectrumCost.OfPower(Manifold, covariance.SquareRoot()), users);
}
