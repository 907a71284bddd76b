namespace MimoVae.Inference;

/// <summary>
/// Builds a hypothesis up from nothing, and descends after each new source. Unlike a single move, it goes on past a source
/// that does not pay by itself, and it removes a strong source exactly before it looks for a weak one.
/// </summary>
internal sealed class Growth(EstimatorPlan plan, Descent descent, ResidualScan scan)
{
    /// <summary>Sources are sure to be found one at a time if the first would gain this many times its price.</summary>
    private const double SafeMargin = 3;

    private readonly Hypothesis _start = new(plan.MostSources);
    private readonly Optimum _grown = new(plan);

    /// <summary>
    /// Whether what a fit takes for noise could be several strong sources. Each would see the others as noise, so with few
    /// snapshots or elements none of them would be worth its price alone, however strong they are.
    /// </summary>
    public bool MayHideSeveral(in Problem problem, Fit fit)
    {
        int room = problem.Rules.Most - fit.Hypothesis.Count;
        double noisePower = fit.Posterior.NoiseVariance * fit.Moments.Elements;
        if (room < 2 || noisePower < problem.Rules.LeastHiddenShare * fit.Moments.Trace)
        {
            return false;
        }

        int dimensions = fit.Moments.Elements - fit.Hypothesis.Count;
        double strengthOfFirst = (dimensions - 1.0) / (room - 1);
        return Loss.Evidence(strengthOfFirst, fit.Moments.Snapshots, dimensions) < SafeMargin * plan.Thresholds.UserPrice;
    }

    public bool IsWorthTrying(in Problem problem, Fit best, in Leftover leftover) =>
        MayHideSeveral(problem, best) || (best.Hypothesis.Count > 1 && leftover.Allowed > plan.Thresholds.WorthSearching);

    /// <summary>Challenges a contest with each allowed number of sources, and returns whether one won.</summary>
    public bool Challenge(in Problem problem, Contest contest)
    {
        bool won = false;
        _start.Clear();
        _start.Model = GainModel.Independent;
        descent.Stay(problem, _start, _grown);
        while (_grown.Answer.Count < problem.Rules.Most)
        {
            Leftover leftover = scan.Scan(problem, _grown.Fit);
            bool isAllowed = _grown.Answer.Count >= problem.Rules.Fewest;
            if (isAllowed && leftover.Allowed < plan.Thresholds.WorthTrying && !MayHideSeveral(problem, _grown.Fit))
            {
                break;
            }

            _start.CopyFrom(_grown.Answer);
            _start.Add(leftover.Peak);
            descent.Run(problem, _start, rival: null, _grown);
            if (_grown.Answer.Count >= problem.Rules.Fewest && MayWin(problem, _grown.Fit, contest.Best))
            {
                won |= contest.Challenge(problem, _grown.Answer, plan.UsualModel);
                won |= contest.Challenge(problem, _grown.Answer, GainModel.Independent);
            }
        }

        return won;
    }

    /// <summary>Whether a fit would beat the best if its gain model and its rounding cost nothing.</summary>
    private static bool MayWin(in Problem problem, Fit fit, Optimum best) =>
        fit.Posterior.Loss - fit.LossRounding + problem.Rules.PenaltyFor(fit.Hypothesis) < best.ChargedLoss();
}
