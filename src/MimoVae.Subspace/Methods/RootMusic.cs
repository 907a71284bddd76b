using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>The roots of MUSIC's denominator that lie nearest the unit circle, among those that point into the sector.</summary>
internal sealed class RootMusic : ClassicalEstimator
{
    public RootMusic(Settings settings)
        : base(settings) => settings.RequireUniformLine("Root-MUSIC");

    private protected override List<Direction> Locate(SampleCovariance covariance, int users)
    {
        PackedMatrix signal = covariance.SignalSubspace(users);
        Span<Complex> roots = MirroredRoots.Inside(Denominator(signal));
        Span<double> depths = Scratch.Take(roots.Length);
        for (int i = 0; i < roots.Length; i++)
        {
            depths[i] = -roots[i].MagnitudeSquared();
        }

        depths.Sort(roots);
        var found = new List<Direction>(signal.Columns);
        for (int i = 0; i < roots.Length && found.Count < signal.Columns; i++)
        {
            double ux = Region.Unwrap(roots[i]);
            if (Region.Excess(ux, 0) <= 1)
            {
                found.Add(Region.Clamp(ux, 0));
            }
        }

        return found;
    }

    /// <summary>The coefficients c₀ to c_(N−1) of aᴴa − aᴴ·E·Eᴴ·a.</summary>
    private Span<Complex> Denominator(PackedMatrix signal)
    {
        ReadOnlySpan<Complex> explained = ((LineBeamPower)Manifold.Power(signal)).Coefficients;
        Span<Complex> remainder = Scratch.Take<Complex>(explained.Length);
        remainder[0] = Manifold.MeanNorm;
        if (Manifold.Norm is LineBeamPower norm)
        {
            norm.Coefficients.CopyTo(remainder);
        }

        for (int lag = 0; lag < remainder.Length; lag++)
        {
            remainder[lag] -= explained[lag];
        }

        return remainder;
    }
}
