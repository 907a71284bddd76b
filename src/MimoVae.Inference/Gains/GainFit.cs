namespace MimoVae.Inference;

/// <summary>Fits a <see cref="GainModel"/>'s free parameters to a capture at given directions.</summary>
internal sealed class GainFit(EstimatorPlan plan)
{
    /// <summary>A first guess takes at least this share of the capture's power for noise.</summary>
    private const double LeastGuessedNoise = 1e-3;

    /// <summary>A first guess gives a source at least this SNR after beamforming.</summary>
    private const double LeastGuessedSnr = 0.3;

    private readonly ScaleFit _scale = new(plan.MostSources);
    private readonly PowerFit _powers = new(plan.MostSources, plan.PowerStiffness);
    private readonly CovarianceFit _covariance = new(plan.MostSources);
    private readonly double[] _guessedRatios = new double[plan.MostSources];
    private readonly FittedGains _discarded = new(plan.MostSources);

    /// <summary>A shape for <see cref="GainModel.Prior"/> in place of the plan's, with the size of the next fit; or null.</summary>
    public PreparedPrior? OwnShape { get; set; }

    /// <summary>The loss that <see cref="Run"/> returns, without the fit.</summary>
    public double LossOf(Moments moments, GainModel model) => Run(moments, model, nearby: null, guide: null, _discarded);

    /// <summary>Writes the fit, and returns its loss with the model's penalty.</summary>
    /// <param name="moments">The capture at the directions.</param>
    /// <param name="model">The gain model.</param>
    /// <param name="nearby">A fit of the same model and sources at nearby directions, to start from; or null.</param>
    /// <param name="guide">The least squares at the same directions, which give the prior's scale a better start; or null.</param>
    /// <param name="result">The fit.</param>
    public double Run(Moments moments, GainModel model, FittedGains? nearby, LeastSquares? guide, FittedGains result)
    {
        int sources = moments.Sources;
        if (sources == 0)
        {
            result.Prior.SetIndependent([], []);
            result.Posterior.Compute(moments, result.Prior);
            return result.Posterior.Loss;
        }

        double penalty = plan.Thresholds.PenaltyFor(model, sources);
        Span<double> guessed = _guessedRatios.AsSpan(0, sources);
        switch (model)
        {
            case GainModel.Prior:
                PreparedPrior shape = OwnShape ?? plan.Prior(sources);
                PreparedPrior prior = moments.HasMeanSnapshot ? shape : shape.WithoutMean;
                double firstRatio = nearby?.Ratios[0] ?? ScaleFit.RatioFrom(guide, prior) ?? GuessRatios(moments, guessed);
                _scale.Run(moments, prior, firstRatio, result);
                break;
            case GainModel.Independent when nearby is not null:
                penalty += _powers.Run(moments, nearby.Ratios.AsSpan(0, sources), result);
                break;
            case GainModel.Independent:
                GuessRatios(moments, guessed);
                penalty += _powers.Run(moments, guessed, result);
                break;
            default:
                _covariance.Run(moments, result);
                penalty += ExcessPower.CostOf(moments, result);
                break;
        }

        return result.Posterior.Loss + penalty;
    }

    /// <summary>
    /// Writes each source's ratio of noise to signal as if the steering vectors were orthogonal, and returns that of their
    /// mean power.
    /// </summary>
    private static double GuessRatios(Moments moments, Span<double> ratios)
    {
        double explained = 0;
        for (int k = 0; k < ratios.Length; k++)
        {
            explained += moments.Power.Diagonal(k) / moments.Gram.Diagonal(k);
        }

        double noise = (moments.Trace - explained) / (moments.Elements - ratios.Length);
        noise = Math.Max(noise, LeastGuessedNoise * moments.Trace / moments.Elements);
        double snrSum = 0;
        for (int k = 0; k < ratios.Length; k++)
        {
            double norm = moments.Gram.Diagonal(k);
            double snr = Math.Max((moments.Power.Diagonal(k) / (norm * noise)) - 1, LeastGuessedSnr) / norm;
            ratios[k] = 1 / snr;
            snrSum += snr;
        }

        return ratios.Length / snrSum;
    }
}
