namespace MimoVae.Inference;

/// <summary>
/// A hypothesis with all that follows from it for one capture. <see cref="Fitter"/> writes it whole, so its parts
/// always agree.
/// </summary>
internal sealed class Fit(EstimatorPlan plan)
{
    private readonly LeastSquares _leastSquares = new(plan.MostSources);
    private bool _hasLeastSquares;

    public Hypothesis Hypothesis { get; } = new(plan.MostSources);

    public Moments Moments { get; } = new(plan.Elements, plan.Grid.Axes, plan.MostSources);

    public FittedGains Gains { get; } = new(plan.MostSources);

    public Posterior Posterior => Gains.Posterior;

    /// <summary>The negative ELBO at the optimal posterior, plus the penalties for the gain model and the sources, in nats.</summary>
    public double Loss { get; private set; }

    /// <summary>How far single precision leaves the loss uncertain, in nats. It matters only at high SNR.</summary>
    public double LossRounding =>
        Moments.Snapshots * Math.Max(Posterior.ResidualRounding, Rounding.OfTrace * Moments.Trace) / Posterior.NoiseVariance;

    /// <summary>The same directions with no gain model. It is computed when first asked for.</summary>
    public LeastSquares LeastSquares
    {
        get
        {
            if (!_hasLeastSquares)
            {
                _leastSquares.Compute(Moments);
                _hasLeastSquares = true;
            }

            return _leastSquares;
        }
    }

    /// <summary>Fits the gains at the hypothesis's directions.</summary>
    public void Compute(in Problem problem, Projector projector, GainFit gainFit, bool precise, FittedGains? nearby)
    {
        projector.Project(problem.Capture, Hypothesis.Sources, precise, Moments);
        _hasLeastSquares = false;
        bool needsGuide = nearby is null && Hypothesis.Model == GainModel.Prior && Hypothesis.Count > 0;
        LeastSquares? guide = needsGuide ? LeastSquares : null;
        Loss = gainFit.Run(Moments, Hypothesis.Model, nearby, guide, Gains) + problem.Rules.PenaltyFor(Hypothesis);
    }
}
