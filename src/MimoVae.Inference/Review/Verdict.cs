using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Judges a solution.</summary>
internal static class Verdict
{
    public static Doubts DoubtsAbout(in Solution solution, Thresholds thresholds)
    {
        Doubts doubts = Doubts.None;
        if (!solution.Optimum.Converged)
        {
            doubts |= Doubts.NotConverged;
        }

        if (solution.Leftover.Anywhere > thresholds.LeftOver)
        {
            doubts |= Doubts.SourceLeftOver;
        }

        Leftover leftover = solution.Leftover;
        if (leftover.WorstElement > thresholds.LeftOver && leftover.WorstElementPower > ReviewThresholds.FaultyElementPower)
        {
            doubts |= Doubts.FaultyElement;
        }

        if (HasWeakSource(solution.Fit, thresholds))
        {
            doubts |= Doubts.WeakUser;
        }

        return doubts;
    }

    /// <summary>Whether any of a solution's doubts puts its count or its standard errors in question.</summary>
    public static bool SpoilsFit(Doubts doubts) =>
        (doubts & (Doubts.NotConverged | Doubts.SourceLeftOver | Doubts.WeakUser)) != 0;

    /// <summary>Whether a fit's sources explain more than they would of noise alone.</summary>
    public static bool HasSignal(Fit fit, Thresholds thresholds)
    {
        double gained = Loss.OfNoiseAlone(fit.Moments) - fit.Posterior.Loss;
        return fit.Hypothesis.Count > 0 && gained > thresholds.SignalOf(fit.Hypothesis.Count);
    }

    private static bool HasWeakSource(Fit fit, Thresholds thresholds)
    {
        if (fit.Hypothesis.Count == 0)
        {
            return false;
        }

        int weakest = fit.LeastSquares.Weakest;
        double needed = fit.LeastSquares.IsIsolated(weakest) ? thresholds.NeededOfIsolatedUser : Thresholds.NeededOfNeighbour;
        return fit.LeastSquares.EvidenceFor(weakest) < needed;
    }
}
