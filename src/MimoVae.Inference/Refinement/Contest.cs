namespace MimoVae.Inference;

/// <summary>Descends from one start after another, and keeps the best optimum.</summary>
internal sealed class Contest(EstimatorPlan plan, Descent descent)
{
    /// <summary>Bounds one refinement; a review runs several. Only dozens of users that do not fit come near it.</summary>
    private const int MostDescents = 500;

    private readonly Hypothesis _start = new(plan.MostSources);
    private Optimum _trial = new(plan);

    /// <summary>The best optimum since <see cref="Open"/>.</summary>
    public Optimum Best { get; private set; } = new(plan);

    /// <summary>The number of descents since <see cref="Open"/>, its own included.</summary>
    public int Descents { get; private set; }

    /// <summary>Begins anew, with the optimum that a start leads to.</summary>
    public void Open(in Problem problem, Hypothesis start, GainModel model)
    {
        Descents = 1;
        descent.Run(problem, WithModel(start, model), rival: null, Best);
    }

    /// <summary>Descends from a start, and returns whether the result was clearly better and became the best.</summary>
    public bool Challenge(in Problem problem, Hypothesis start, GainModel model)
    {
        if (++Descents > MostDescents)
        {
            return false;
        }

        descent.Run(problem, WithModel(start, model), Best, _trial);

        // A loss in single precision includes its allowance for rounding, and may be off by as much again. A trial must not
        // win merely by being precise.
        bool onlyTrialIsPrecise = _trial.Fit.Moments.IsPrecise && !Best.Fit.Moments.IsPrecise;
        double rounding = _trial.Fit.LossRounding + (onlyTrialIsPrecise ? 2 * Best.Fit.LossRounding : 0);
        bool wins = _trial.ChargedLoss() < Best.ChargedLoss() - Thresholds.WinningMargin - rounding;
        if (wins)
        {
            Optimum beaten = Best;
            Best = _trial;
            _trial = beaten;
        }

        return wins;
    }

    private Hypothesis WithModel(Hypothesis start, GainModel model)
    {
        _start.CopyFrom(start);
        _start.Model = start.Count == 0 ? plan.UsualModel : model;
        return _start;
    }
}
