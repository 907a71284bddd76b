namespace MimoVae.Inference;

/// <summary>Where a <see cref="Descent"/> ended.</summary>
internal sealed class Optimum(EstimatorPlan plan)
{
    /// <summary>The last fit that was evaluated.</summary>
    public Fit Fit { get; set; } = new(plan);

    /// <summary>The loss near that fit.</summary>
    public Quadratic Quadratic { get; } = new(plan.Grid.Space, plan.MostSources);

    /// <summary>The answer: the fit's sources, in the same order, after the last and unchecked step.</summary>
    public Hypothesis Answer { get; } = new(plan.MostSources);

    /// <summary>Whether the descent reached the bottom of its basin.</summary>
    public bool Converged { get; set; }

    /// <summary>
    /// The loss by which optima are compared: the fit's, plus a charge for each idle source under a looser gain model.
    /// See <see cref="Thresholds.IdleCharge"/>.
    /// </summary>
    public double ChargedLoss()
    {
        double loss = Fit.Loss;
        for (int k = 0; k < Fit.Hypothesis.Count && Fit.Hypothesis.Model != plan.UsualModel; k++)
        {
            loss += Fit.LeastSquares.IsIsolated(k) ? plan.Thresholds.IdleCharge(Fit.LeastSquares.EvidenceFor(k)) : 0;
        }

        return loss;
    }
}
