namespace MimoVae.Inference;

/// <summary>Evaluates a hypothesis: projects the capture on its directions, and fits its gain model there.</summary>
internal sealed class Fitter(Projector projector, GainFit gainFit)
{
    /// <summary>
    /// Double precision helps only where the projections' rounding exceeds this share of the power, which close sources
    /// cause.
    /// </summary>
    private const double LeastCurableRounding = 5e-7;

    /// <param name="problem">The capture and the rules.</param>
    /// <param name="hypothesis">The hypothesis. The fit gets a copy that is confined and sorted.</param>
    /// <param name="nearby">A fit of the same model and sources at nearby directions, to start from; or null.</param>
    /// <param name="result">The fit.</param>
    /// <param name="precise">Whether to project in double precision even if the fit itself would not need it.</param>
    public void Evaluate(in Problem problem, Hypothesis hypothesis, Fit? nearby, Fit result, bool precise = false)
    {
        result.Hypothesis.CopyFrom(hypothesis);
        bool keptOrder = result.Hypothesis.Normalise(problem.Rules);

        // Sources that have swapped places would start from each other's powers.
        Fit? start = keptOrder || hypothesis.Model == GainModel.Prior ? nearby : null;
        precise |= start is { Moments.IsPrecise: true };
        result.Compute(problem, projector, gainFit, precise, start?.Gains);
        if (!precise && NeedsPrecision(result))
        {
            result.Compute(problem, projector, gainFit, precise: true, start is null ? null : result.Gains);
        }
    }

    /// <summary>
    /// The gain model with the least loss at some directions, among one model and the looser ones. The scratch fit is left
    /// with the tightest.
    /// </summary>
    public GainModel BestModel(in Problem problem, Hypothesis sources, GainModel tightest, Fit scratch)
    {
        scratch.Hypothesis.CopyFrom(sources);
        scratch.Hypothesis.Model = tightest;
        Evaluate(problem, scratch.Hypothesis, nearby: null, scratch);
        GainModel best = tightest;
        double leastLoss = scratch.Loss - problem.Rules.PenaltyFor(scratch.Hypothesis);
        for (GainModel model = tightest + 1; model <= GainModel.Free; model++)
        {
            double loss = gainFit.LossOf(scratch.Moments, model);
            if (loss < leastLoss)
            {
                best = model;
                leastLoss = loss;
            }
        }

        return best;
    }

    private static bool NeedsPrecision(Fit fit) =>
        fit.Posterior.ResidualRounding > LeastCurableRounding * fit.Moments.Trace
        && fit.LossRounding > Thresholds.MostLossRounding;
}
