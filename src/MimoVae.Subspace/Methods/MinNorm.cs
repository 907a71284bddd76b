using System.Numerics;

namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴa / |wᴴa|², with w the shortest vector of the noise subspace whose first entry is 1 (Kumaresan and Tufts).</summary>
internal sealed class MinNorm : SpectralEstimator
{
    public MinNorm(Settings settings)
        : base(settings)
    {
        if (settings.Array.IsPlanar)
        {
            // |wᴴa| = 0 is two real equations, which a plane of directions solves at about N points.
            throw new ArgumentException(
                $"Min-norm needs a line: for a {settings.Array} its spectrum has false peaks as high as the true ones. Use MUSIC.");
        }
    }

    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        // The first column of I − E·Eᴴ is w up to a factor.
        PackedMatrix signal = covariance.SignalSubspace(users);
        PackedMatrix shortest = PackedMatrix.Zeros(signal.Rows, 1);
        shortest[0, 0] = Complex.One;
        for (int k = 0; k < signal.Columns; k++)
        {
            shortest.Packs.Add(-Complex.Conjugate(signal[0, k]), signal.Column(k));
        }

        return (SpectrumCost.OfNulls(Manifold, shortest), signal.Columns);
    }
}
