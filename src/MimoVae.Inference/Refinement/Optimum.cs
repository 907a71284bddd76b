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

    /// <summary>The nats that the last step would have gained beyond the sector's edge; zero if no source is pinned there.</summary>
    public double OutwardPull { get; set; }

    /// <summary>
    /// The loss by which optima are compared: the fit's, plus a charge for each source that explains little. See
    /// <see cref="Thresholds.IdleCharge"/> and <see cref="Thresholds.UnresolvedCharge"/>.
    /// </summary>
    public double ChargedLoss()
    {
        double loss = Fit.Loss;
        for (int k = 0; k < Fit.Hypothesis.Count; k++)
        {
            if (!Fit.LeastSquares.IsIsolated(k))
            {
                loss += Fit.LeastSquares.EvidenceFor(k) < Thresholds.NeededOfNeighbour ? Thresholds.UnresolvedCharge : 0;
            }
            else if (Fit.Hypothesis.Model != plan.UsualModel)
            {
                loss += plan.Thresholds.IdleCharge(Fit.LeastSquares.EvidenceFor(k));
            }
        }

        return loss;
    }
}
