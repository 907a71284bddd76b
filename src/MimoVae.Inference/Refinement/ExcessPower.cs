namespace MimoVae.Inference;

/// <summary>
/// A weak prior that keeps <see cref="GainModel.Free"/> from explaining a capture by huge gains that cancel. That model's
/// likelihood depends on the span of A alone, which hardly changes as two sources meet. So noise can put its optimum where
/// they do, and their gains then grow as one over their distance.
/// A source's excess is its own power over the power that its beam shows, x = Σ[k, k]·‖a‖⁴/(aᴴRa + σ²·‖a‖²). It costs
/// log(1 + x/2)/2 nats, which is too little to move sources that the capture locates, even if they truly cancel.
/// </summary>
internal static class ExcessPower
{
    /// <summary>Two sources that meet then cost a nat for each factor e by which their powers grow.</summary>
    private const double CostPerSource = 0.5;

    /// <summary>A source that nothing cancels has an excess of at most about 1. Well above that the cost grows as log x.</summary>
    private const double UsualExcess = 2;

    /// <summary>The nats that all the sources' excesses cost.</summary>
    public static double CostOf(Moments moments, FittedGains gains)
    {
        double cost = 0;
        for (int k = 0; k < moments.Sources; k++)
        {
            cost += CostPerSource * Math.Log(1 + (ExcessOf(moments, gains, k) / UsualExcess));
        }

        return cost;
    }

    /// <summary>Adds that cost's gradient and curvature in the directions to the likelihood's.</summary>
    /// <param name="fit">A fit of a free covariance.</param>
    /// <param name="slopes">Its derivatives' moments.</param>
    /// <param name="absorbed">DᴴA·(AᴴA)⁻¹, P×K.</param>
    /// <param name="logSlopes">Room for P numbers.</param>
    /// <param name="result">The likelihood's quadratic.</param>
    public static void AddTo(Fit fit, SlopeMoments slopes, SmallMatrix absorbed, Span<double> logSlopes, Quadratic result)
    {
        for (int source = 0; source < fit.Moments.Sources; source++)
        {
            double excess = ExcessOf(fit.Moments, fit.Gains, source);
            double share = excess / (excess + UsualExcess);
            double slope = CostPerSource * share;

            // Where x falls as one over a distance squared, log x has a curvature of half its squared slope.
            double ofCost = slope * (1 - share);
            double ofLogExcess = slope / 2;
            for (int p = 0; p < result.Layout.Count; p++)
            {
                logSlopes[p] = LogSlope(fit, slopes, absorbed, source, p);
                result.Gradient[p] += slope * logSlopes[p];
                for (int q = 0; q <= p; q++)
                {
                    result[p, q] += (ofCost + ofLogExcess) * logSlopes[p] * logSlopes[q];
                }
            }
        }
    }

    private static double ExcessOf(Moments moments, FittedGains gains, int source)
    {
        double norm = moments.Gram.Diagonal(source);
        double ownPower = gains.Posterior.NoiseVariance * gains.Prior.Covariance.Diagonal(source);
        return ownPower * norm * norm / BeamPower(moments, gains, source);
    }

    /// <summary>aᴴRa, with the noise added once more, so that a beam in a null of the capture is not empty.</summary>
    private static double BeamPower(Moments moments, FittedGains gains, int source) =>
        moments.Power.Diagonal(source) + (gains.Posterior.NoiseVariance * moments.Gram.Diagonal(source));

    /// <summary>
    /// The derivative of a source's log x in a parameter. The gains are taken to change so that the fitted signal stays as it is,
    /// which leaves out only the little that they take up from the residual.
    /// </summary>
    private static double LogSlope(Fit fit, SlopeMoments slopes, SmallMatrix absorbed, int source, int parameter)
    {
        Moments moments = fit.Moments;
        SmallMatrix covariance = fit.Gains.Prior.Covariance;
        int moved = moments.Layout.SourceOf(parameter);
        double ofOwnPower = -2 * SmallMatrix.RealDot(absorbed[parameter, source], covariance[moved, source]) / covariance.Diagonal(source);
        if (moved != source)
        {
            return ofOwnPower;
        }

        double normSlope = 2 * slopes.Gram[parameter, source].Real;
        double beamSlope = (2 * slopes.Power[parameter, source].Real) + (fit.Posterior.NoiseVariance * normSlope);
        return ofOwnPower + (2 * normSlope / moments.Gram.Diagonal(source)) - (beamSlope / BeamPower(moments, fit.Gains, source));
    }
}
