using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The roots of MUSIC's denominator that lie nearest the unit circle, among those that point into the sector.</summary>
internal sealed class RootMusic : ClassicalEstimator
{
    public RootMusic(Settings settings)
        : base(settings) => settings.RequireUniformLine("Root-MUSIC");

    private protected override IEnumerable<Direction> Locate(SampleCovariance covariance, int users)
    {
        var signal = covariance.SignalSubspace(users);
        Complex[] explained = ((LineBeamPower)Manifold.Power(signal)).Coefficients;
        Complex[]? norm = (Manifold.Norm as LineBeamPower)?.Coefficients;
        Complex[] remainder = [.. explained.Select((value, lag) => (norm?[lag] ?? (lag == 0 ? Manifold.MeanNorm : 0)) - value)];
        return MirroredRoots.Inside(remainder)
            .OrderByDescending(root => root.Magnitude)
            .Select(Region.Unwrap)
            .Where(ux => Region.Excess(ux, 0) <= 1)
            .Take(signal.ColumnCount)
            .Select(ux => Region.Clamp(ux, 0));
    }
}
