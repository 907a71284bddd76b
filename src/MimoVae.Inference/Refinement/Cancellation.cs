namespace MimoVae.Inference;

/// <summary>
/// Successive cancellation, a start that needs no network: each source goes to the strongest beam that the earlier ones
/// leave.
/// </summary>
internal sealed class Cancellation(EstimatorPlan plan, Fitter fitter, ResidualScan scan)
{
    private readonly Fit _fit = new(plan);

    public void FindStart(in Problem problem, int sources, Hypothesis result)
    {
        result.Clear();
        result.Model = GainModel.Independent;
        while (result.Count < sources)
        {
            fitter.Evaluate(problem, result, nearby: null, _fit);
            result.Add(scan.Scan(problem, _fit).Peak);
        }

        result.Normalise(problem.Rules);
    }
}
