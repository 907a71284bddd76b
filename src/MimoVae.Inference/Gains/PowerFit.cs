namespace MimoVae.Inference;

/// <summary>
/// Fits <see cref="GainModel.Independent"/>: the ratios in Ω = diag(ρₖ).
/// <list type="bullet">
/// <item>Source k stands out from the others by wₖ = log ρₖ − mean log ρ. With the stiffness s, that costs s·wₖ²/2.</item>
/// <item>The capture determines the share γₖ = 1 − ρₖ·F[k, k] of its gain.</item>
/// <item>The loss's slope in log ρₖ is gₖ = M·(ρₖ·mean|ĥₖ|²/σ² − γₖ) + s·wₖ.</item>
/// </list>
/// Each round divides ρₖ by 1 + gₖ/(M·γₖ + s), which is MacKay's update where s = 0.
/// </summary>
/// <param name="mostSources">The most sources.</param>
/// <param name="stiffness">One over the variance of the log powers.</param>
internal sealed class PowerFit(int mostSources, double stiffness)
{
    /// <summary>One round lowers a source's power to no less than this share.</summary>
    private const double LeastPowerChange = 0.05;

    private readonly double[] _logRatios = new double[mostSources];

    /// <summary>Fits from some first ratios, and returns the nats that the spread of the powers costs.</summary>
    public double Run(Moments moments, ReadOnlySpan<double> firstRatios, FittedGains gains)
    {
        int sources = moments.Sources;
        Span<double> ratios = gains.Ratios.AsSpan(0, sources);
        firstRatios.CopyTo(ratios);
        Posterior posterior = gains.Posterior;
        for (int round = 1; ; round++)
        {
            for (int k = 0; k < sources; k++)
            {
                _logRatios[k] = Math.Log(ratios[k]);
            }

            gains.Prior.SetIndependent(ratios, _logRatios);
            posterior.Compute(moments, gains.Prior);
            double noise = Noise(moments, posterior, ratios);
            double meanLogRatio = gains.Prior.LogDeterminant / sources;
            double penalty = 0;
            double promise = 0;
            for (int k = 0; k < sources; k++)
            {
                double share = Math.Max(DeterminedShare(posterior, ratios, k), 1 / FixedPoint.MostRatio);
                double weakness = _logRatios[k] - meanLogRatio;
                double surplus = (ratios[k] * posterior.GainPower.Diagonal(k) / noise) - share;
                double slope = (moments.Snapshots * surplus) + (stiffness * weakness);
                double powerChange = 1 + (slope / ((moments.Snapshots * share) + stiffness));
                double next = ratios[k] / Math.Clamp(powerChange, LeastPowerChange, FixedPoint.MostChange);
                ratios[k] = Math.Clamp(next, 1 / FixedPoint.MostRatio, FixedPoint.MostRatio);
                if (ratios[k] == next)
                {
                    // The curvature is M·γₖ² + s. A ratio that is held at its limit promises nothing.
                    promise += slope * slope / ((moments.Snapshots * share * share) + stiffness) / 2;
                }

                penalty += stiffness * weakness * weakness / 2;
            }

            if (round == FixedPoint.MostRounds || promise < FixedPoint.Tolerance)
            {
                return penalty;
            }
        }
    }

    /// <summary>γₖ: how far the capture, and not the prior, determines a source's gain: from 0 to 1.</summary>
    private static double DeterminedShare(Posterior posterior, ReadOnlySpan<double> ratios, int source) =>
        1 - (ratios[source] * posterior.Filter.Diagonal(source));

    private static double Noise(Moments moments, Posterior posterior, ReadOnlySpan<double> ratios)
    {
        double dimensions = 0;
        double signal = 0;
        for (int k = 0; k < ratios.Length; k++)
        {
            dimensions += DeterminedShare(posterior, ratios, k);
            signal += ratios[k] * posterior.GainPower.Diagonal(k);
        }

        return FixedPoint.Noise(moments, posterior, signal, dimensions);
    }
}
