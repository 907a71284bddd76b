using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Looks for a better basin than a contest's best, by descending from starts that add, drop, move or split a source.</summary>
internal sealed class Search(EstimatorPlan plan, Cancellation cancellation, Growth growth)
{
    /// <summary>A move takes away one of this many weakest sources.</summary>
    private const int MostCandidates = 3;

    /// <summary>Two sources this close may stand for three, with one between them.</summary>
    private const double WidestPairInBeams = 1;

    private readonly Moves _moves = new(plan.Grid, plan.MostSources);

    /// <summary>The best hypothesis when the round began. A challenge may replace the contest's own.</summary>
    private readonly Hypothesis _origin = new(plan.MostSources);
    private readonly Hypothesis _cancelled = new(plan.MostSources);
    private readonly double[] _strengths = new double[plan.MostSources];
    private readonly int[] _ranking = new int[plan.MostSources];

    /// <summary>Tries the moves, the likeliest first, until one wins. Returns whether one did.</summary>
    /// <param name="problem">The capture and the rules.</param>
    /// <param name="contest">The contest to challenge.</param>
    /// <param name="leftover">What its best leaves unexplained.</param>
    public bool Improve(in Problem problem, Contest contest, in Leftover leftover)
    {
        _origin.CopyFrom(contest.Best.Answer);
        var round = new Round(problem, contest, _origin, RankByStrength(contest.Best.Fit));
        int sources = _origin.Count;
        bool hasLeftover = leftover.Allowed > plan.Thresholds.WorthTrying;
        bool canGrow = hasLeftover && sources < problem.Rules.Most;

        double mostGain = Thresholds.MostGainOverLeftover * Math.Max(leftover.Allowed, plan.Thresholds.WorthTrying);
        int movable = CountMovable(contest.Best, round.WeakestFirst, mostGain);
        if (movable == 0 && sources == problem.Rules.Most)
        {
            return false;
        }

        // If a cluster is all that is suspect, a better basin is nearly always one move of its weakest source away.
        bool isOnlyCrowded = !hasLeftover && IsSettled(contest.Best) && IsWeakestCrowdedButNeeded(contest.Best);
        int candidates = Math.Min(movable, isOnlyCrowded ? 1 : MostCandidates);

        // Each move runs descents, and one that wins has replaced the contest's best.
        bool won = false;
        if (canGrow)
        {
            won = TryMove(round, Moves.NewSource, leftover.Peak);
        }

        if (!won && movable > 0 && sources > problem.Rules.Fewest)
        {
            won = Try(round, _moves.Drop(_origin, round.WeakestFirst[0]));
        }

        for (int rank = 0; !won && rank < candidates; rank++)
        {
            int source = round.WeakestFirst[rank];
            if (hasLeftover || rank == 0)
            {
                won = TryMove(round, source, leftover.Peak);
            }

            if (!won)
            {
                won = TrySplits(round, source);
            }
        }

        // The triples find a use for spare sources, and a cluster that needs them all has none.
        if (!won && movable > 0 && sources >= 3 && !isOnlyCrowded)
        {
            won = TryTriples(round);
        }

        if (!won && hasLeftover)
        {
            won = TryAfresh(round);
        }

        if (!won && canGrow)
        {
            won = TrySplits(round, Moves.NewSource);
        }

        if (!won && growth.IsWorthTrying(problem, contest.Best.Fit, leftover))
        {
            won = growth.Challenge(problem, contest);
        }

        return won;
    }

    /// <summary>The number of the weakest sources after which all are so clear that no move could make up for losing one.</summary>
    private int CountMovable(Optimum best, ReadOnlySpan<int> weakestFirst, double mostGain)
    {
        LeastSquares leastSquares = best.Fit.LeastSquares;
        int movable = weakestFirst.Length;
        while (IsSettled(best) && movable > 0 && IsClear(weakestFirst[movable - 1]))
        {
            movable--;
        }

        return movable;

        bool IsClear(int source) => leastSquares.IsIsolated(source) && leastSquares.EvidenceFor(source) > mostGain;
    }

    /// <summary>Whether the weakest source has a close neighbour, and still earns its price.</summary>
    private bool IsWeakestCrowdedButNeeded(Optimum best)
    {
        if (best.Answer.Count == 0)
        {
            return false;
        }

        LeastSquares leastSquares = best.Fit.LeastSquares;
        int weakest = leastSquares.Weakest;
        return !leastSquares.IsIsolated(weakest) && leastSquares.EvidenceFor(weakest) > plan.Thresholds.UserPrice;
    }

    private bool IsSettled(Optimum best) => best.Converged && best.Answer.Model == plan.UsualModel && !plan.Tables.HasHighSidelobes;

    private ReadOnlySpan<int> RankByStrength(Fit fit)
    {
        Span<int> ranking = _ranking.AsSpan(0, fit.Hypothesis.Count);
        for (int k = 0; k < ranking.Length; k++)
        {
            ranking[k] = k;
        }

        fit.LeastSquares.Strengths.CopyTo(_strengths);
        _strengths.AsSpan(0, ranking.Length).Sort(ranking);
        return ranking;
    }

    /// <summary>Descends from a start under the usual gain model, and under the origin's if that is another.</summary>
    private bool Try(in Round round, Hypothesis start)
    {
        bool won = round.Contest.Challenge(round.Problem, start, plan.UsualModel);
        if (round.Origin.Model != plan.UsualModel)
        {
            won |= round.Contest.Challenge(round.Problem, start, round.Origin.Model);
        }

        return won;
    }

    private bool TryMove(in Round round, int source, Coordinates place)
    {
        Hypothesis start = _moves.Move(round.Origin, source, place);
        bool won = Try(round, start);
        if (!won && round.Origin.Model == GainModel.Prior)
        {
            // A source that the prior left over may be far weaker than the prior allows.
            won = round.Contest.Challenge(round.Problem, start, GainModel.Independent);
        }

        return won;
    }

    /// <summary>Pairs a source with each of the others in turn, the strongest first.</summary>
    private bool TrySplits(in Round round, int source)
    {
        for (int rank = round.WeakestFirst.Length - 1; rank >= 0; rank--)
        {
            int host = round.WeakestFirst[rank];
            for (int axis = 0; axis < plan.Grid.Axes && host != source; axis++)
            {
                if (Try(round, _moves.Split(round.Origin, source, host, axis)))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Gathers the two weakest sources round the strongest, then puts the weakest between each close pair.</summary>
    private bool TryTriples(in Round round)
    {
        Hypothesis origin = round.Origin;
        int weakest = round.WeakestFirst[0];
        if (Try(round, _moves.Gather(origin, weakest, round.WeakestFirst[1], host: round.WeakestFirst[^1])))
        {
            return true;
        }

        for (int first = 0; first < origin.Count; first++)
        {
            for (int second = 0; second < first; second++)
            {
                bool areOthers = first != weakest && second != weakest;
                bool isPair = areOthers && plan.Grid.BeamsApart(origin[first], origin[second]) <= WidestPairInBeams;
                if (isPair && Try(round, _moves.Insert(origin, weakest, first, second)))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private bool TryAfresh(in Round round)
    {
        cancellation.FindStart(round.Problem, round.Origin.Count, _cancelled);
        return Try(round, _cancelled);
    }

    /// <summary>What all the moves of one round start from.</summary>
    private readonly ref struct Round(Problem problem, Contest contest, Hypothesis origin, ReadOnlySpan<int> weakestFirst)
    {
        public Problem Problem { get; } = problem;

        public Contest Contest { get; } = contest;

        public Hypothesis Origin { get; } = origin;

        /// <summary>The origin's sources in order of rising strength.</summary>
        public ReadOnlySpan<int> WeakestFirst { get; } = weakestFirst;
    }
}
