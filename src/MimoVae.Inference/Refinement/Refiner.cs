namespace MimoVae.Inference;

/// <summary>
/// Turns a start into the best explanation of a capture. The usual way is one descent and one scan of what is left. If a
/// source is left over, a source explains little, or the gains contradict the prior, a search tries other basins.
/// </summary>
internal sealed class Refiner
{
    private readonly EstimatorPlan _plan;
    private readonly Fitter _fitter;
    private readonly Descent _descent;
    private readonly ResidualScan _scan;
    private readonly Contest _contest;
    private readonly Growth _growth;
    private readonly Search _search;

    /// <summary>It has large buffers, which only the refiner of a reviewed capture needs.</summary>
    private readonly Lazy<MismatchTest> _mismatchTest;
    private readonly Hypothesis _held;
    private readonly Hypothesis _cancelled;
    private readonly Optimum _unmoved;

    public Refiner(EstimatorPlan plan, Projector projector, Kernels kernels)
    {
        _plan = plan;
        _fitter = new Fitter(projector, new GainFit(plan));
        _descent = new(plan, _fitter, new Lineariser(plan, projector));
        _scan = new(plan.Tables, plan.MostSources, kernels);
        Cancellation = new(plan, _fitter, _scan);
        _contest = new(plan, _descent);
        _growth = new(plan, _descent, _scan);
        _search = new(plan, Cancellation, _growth);
        _mismatchTest = new(() => new(plan, kernels));
        _held = new(plan.MostSources);
        _cancelled = new(plan.MostSources);
        _unmoved = new(plan);
    }

    public Cancellation Cancellation { get; }

    public ResidualScan Scan => _scan;

    public Growth Growth => _growth;

    public MismatchTest MismatchTest => _mismatchTest.Value;

    private Optimum Best => _contest.Best;

    /// <param name="problem">The capture and the rules.</param>
    /// <param name="start">Where to start.</param>
    /// <param name="secondStart">Another promising start, if there is one.</param>
    public Solution Refine(in Problem problem, Hypothesis start, Hypothesis? secondStart = null)
    {
        _contest.Open(problem, start, _plan.UsualModel);
        if (ContradictsGainModel(problem, Best))
        {
            SettleGainModel(problem, start);
        }

        if (secondStart is not null)
        {
            _contest.Challenge(problem, secondStart, _plan.UsualModel);
            TryLooserModels(problem, secondStart);
        }

        // Each source may need to be added and then moved.
        int mostRounds = (2 * problem.Rules.Most) + 2;
        Leftover leftover = _scan.Scan(problem, Best.Fit);
        for (int round = 0; round < mostRounds && IsSuspect(problem, Best, leftover); round++)
        {
            if (problem.Rules.MayGiveUp && MismatchTest.Run(problem.Capture, Best, needsMismatch: true) is { } rest)
            {
                return new(Best, leftover, Searched: _contest.Descents > 1) { PlainRest = rest };
            }

            if (problem.Rules.MayGiveUp && BreaksTheRules(problem, Best, leftover))
            {
                break;
            }

            bool hasImproved = _search.Improve(problem, _contest, leftover);
            if (!hasImproved)
            {
                break;
            }

            if (ContradictsGainModel(problem, Best))
            {
                TryLooserModels(problem, Best.Answer);
            }

            leftover = _scan.Scan(problem, Best.Fit);
        }

        return new(Best, leftover, Searched: _contest.Descents > 1);
    }

    /// <summary>Refines the start that cancellation finds, and another refiner's answer too if it is allowed and lies elsewhere.</summary>
    public Solution RefineAfresh(in Problem problem, Hypothesis other)
    {
        Cancellation.FindStart(problem, problem.Rules.Fewest, _cancelled);
        bool isAllowed = other.Count >= problem.Rules.Fewest && other.Count <= problem.Rules.Most;
        bool liesElsewhere = other.BeamsFrom(_cancelled, _plan.Grid) > Thresholds.LongestStepInBeams;
        return Refine(problem, _cancelled, secondStart: isAllowed && liesElsewhere ? other : null);
    }

    /// <summary>Fits the gains under the best of the gain models, and scans what is left, without moving the sources.</summary>
    public Solution Accept(in Problem problem, Hypothesis sources)
    {
        _held.CopyFrom(sources);
        _held.Model = _fitter.BestModel(problem, sources, _plan.UsualModel, _unmoved.Fit);
        _descent.Stay(problem, _held, _unmoved);
        return new(_unmoved, _scan.Scan(problem, _unmoved.Fit), Searched: false);
    }

    /// <summary>The same, but with no sources if that is allowed and these fit no better than they would fit noise.</summary>
    public Solution AcceptUnlessNoise(in Problem problem, Hypothesis sources)
    {
        Solution solution = Accept(problem, sources);
        if (problem.Rules.Fewest > 0 || _held.Count == 0 || Verdict.HasSignal(solution.Fit, _plan.Thresholds))
        {
            return solution;
        }

        _held.Clear();
        return Accept(problem, _held);
    }

    /// <summary>Whether a free covariance might explain the capture so much better that it would earn its penalty.</summary>
    public bool ContradictsGainModel(in Problem problem, Optimum optimum)
    {
        Fit fit = optimum.Fit;
        if (fit.Hypothesis.Count == 0 || fit.Hypothesis.Model == GainModel.Free)
        {
            return false;
        }

        double modelPenalty = _plan.Thresholds.PenaltyFor(GainModel.Free, fit.Hypothesis.Count);
        double penalty = modelPenalty + problem.Rules.PenaltyFor(fit.Hypothesis);
        return fit.LeastSquares.LeastLoss(fit.Moments) + penalty + fit.LossRounding < optimum.ChargedLoss();
    }

    /// <summary>Whether another basin may well be better.</summary>
    private bool IsSuspect(in Problem problem, Optimum optimum, in Leftover leftover)
    {
        LeastSquares leastSquares = optimum.Fit.LeastSquares;
        Hypothesis answer = optimum.Answer;
        bool leavesSource = leftover.Allowed > _plan.Thresholds.WorthSearching;
        bool mayHideSources = _growth.MayHideSeveral(problem, optimum.Fit);
        bool needsLooserModel = answer.Model != _plan.UsualModel;
        bool hasCluster = answer.HasCluster(_plan.Grid, Thresholds.ClusterInBeams);
        bool hasWeakSource = answer.Count > 0 && leastSquares.EvidenceFor(leastSquares.Weakest) < _plan.Thresholds.UserPrice;
        return leavesSource || mayHideSources || needsLooserModel || hasCluster || hasWeakSource || !optimum.Converged;
    }

    /// <summary>
    /// Whether further users would only soak up what no user explains: a source outside the sector, or a response error, which
    /// shows as one weak, coherent user after another.
    /// </summary>
    private bool BreaksTheRules(in Problem problem, Optimum optimum, in Leftover leftover)
    {
        bool addsCoherentUsers = optimum.Answer.Count > problem.Rules.Fewest && optimum.Answer.Model == GainModel.Free
            && optimum.Fit.LeastSquares.PowerRange < Thresholds.ResponseErrorUserPower;
        return leftover.Anywhere > _plan.Thresholds.LeftOver && (leftover.Anywhere > leftover.Allowed || addsCoherentUsers);
    }

    /// <summary>Deals with a first fit that contradicts its gain model.</summary>
    private void SettleGainModel(in Problem problem, Hypothesis start)
    {
        bool hasMoved = TryMovingLostSource(problem);
        if (hasMoved && !ContradictsGainModel(problem, Best))
        {
            return;
        }

        if (hasMoved)
        {
            TryLooserModels(problem, Best.Answer);
        }

        // The prior may have dragged the sources away from a good start, so the looser models begin there too.
        TryLooserModels(problem, start);
    }

    /// <summary>
    /// A source that the start put on nothing contradicts the prior too. If the best leftover beam holds more, this challenges
    /// with the source moved there. Returns whether that won.
    /// </summary>
    private bool TryMovingLostSource(in Problem problem)
    {
        LeastSquares leastSquares = Best.Fit.LeastSquares;
        Leftover leftover = _scan.Scan(problem, Best.Fit);
        if (leftover.Allowed < Math.Max(_plan.Thresholds.LeftOver, leastSquares.EvidenceFor(leastSquares.Weakest)))
        {
            return false;
        }

        _held.CopyFrom(Best.Answer);
        _held[leastSquares.Weakest] = leftover.Peak;
        return _contest.Challenge(problem, _held, _plan.UsualModel);
    }

    private void TryLooserModels(in Problem problem, Hypothesis start)
    {
        _held.CopyFrom(start);
        for (GainModel model = _plan.UsualModel + 1; model <= GainModel.Free; model++)
        {
            _contest.Challenge(problem, _held, model);
        }

        if (Best.Answer.Model != _plan.UsualModel)
        {
            // A looser model may only have shown the way to a basin in which the usual one holds.
            _contest.Challenge(problem, Best.Answer, _plan.UsualModel);
        }
    }
}
