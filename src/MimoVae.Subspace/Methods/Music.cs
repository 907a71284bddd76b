namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴa / aᴴ(I − EEᴴ)a, with E the signal subspace.</summary>
internal class Music(Settings settings, Manifold? manifold = null) : SpectralEstimator(settings, manifold)
{
    private protected sealed override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        PackedMatrix signal = covariance.SignalSubspace(users);
        return (SpectrumCost.OfRemainder(Manifold, signal), signal.Columns);
    }
}
