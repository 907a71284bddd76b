using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Walks a hypothesis to the bottom of its basin by the same alternation as training: the closed-form gains, then a damped
/// Gauss–Newton step on the directions.
/// </summary>
internal sealed class Descent(EstimatorPlan plan, Fitter fitter, Lineariser lineariser)
{
    /// <summary>For each source, its move as far as the sector's edge; null if the edge does not stop it.</summary>
    private readonly Coordinates?[] _pinnedMoves = new Coordinates?[plan.MostSources];

    /// <summary>The fit after a step. If it is kept, it changes places with the optimum's.</summary>
    private Fit _next = new(plan);

    /// <summary>Evaluates a hypothesis where it is, as the optimum of a descent with no steps.</summary>
    public void Stay(in Problem problem, Hypothesis hypothesis, Optimum result, bool precise = false)
    {
        fitter.Evaluate(problem, hypothesis, nearby: null, result.Fit, precise);
        lineariser.Linearise(problem.Capture, result.Fit, result.Quadratic);
        result.Answer.CopyFrom(result.Fit.Hypothesis);
        result.OutwardPull = 0;
        result.Converged = double.IsFinite(result.Fit.Loss);
    }

    /// <param name="problem">The capture and the rules.</param>
    /// <param name="start">Where to start.</param>
    /// <param name="rival">If given, the descent gives up once it clearly will not beat this one, or has joined it.</param>
    /// <param name="result">Where the descent ended.</param>
    public void Run(in Problem problem, Hypothesis start, Optimum? rival, Optimum result)
    {
        // A loss in single precision includes an allowance for rounding, by which alone it could lose to a precise rival.
        Stay(problem, start, result, precise: rival is { Fit.Moments.IsPrecise: true });
        if (result.Answer.Count == 0)
        {
            return;
        }

        var damping = new Damping();
        for (int steps = 0; ; steps++)
        {
            Proposal proposal = ProposeDownhill(problem.Rules, result, ref damping);
            double promise = proposal.Promise;
            result.OutwardPull = proposal.OutwardPull;

            // The answer must keep the fit's order, so a step in which two sources change places is never the last.
            bool isShort = promise < Thresholds.LastStep || (rival is null && IsSafeLastStep(result.Fit, promise));
            bool endsWithUncheckedStep = isShort && promise >= 0 && result.Answer.IsSortedIn(plan.Grid.Space);
            if (endsWithUncheckedStep)
            {
                return;
            }

            bool hasNoUsefulStep = promise < Thresholds.LastStep || double.IsNaN(promise);
            bool isOutOfSteps = steps == plan.Thresholds.MostSteps;
            bool cannotWin = steps > 0 && rival is not null && IsHopeless(result.Fit, promise, rival);
            if (hasNoUsefulStep || isOutOfSteps || cannotWin)
            {
                result.Answer.CopyFrom(result.Fit.Hypothesis);
                result.Converged &= promise < Thresholds.UnfinishedStep;
                return;
            }

            bool hasMoved = TakeStep(problem, result, promise, ref damping);
            if (!hasMoved)
            {
                // No step, however short, lowers the loss: this is the bottom, as far as rounding lets us tell.
                result.Answer.CopyFrom(result.Fit.Hypothesis);
                return;
            }
        }
    }

    /// <summary>
    /// Moves the optimum to its proposed answer, or to a shorter step if that one raises the loss. Returns whether it
    /// moved.
    /// </summary>
    private bool TakeStep(in Problem problem, Optimum optimum, double promise, ref Damping damping)
    {
        Fit present = optimum.Fit;
        double highestLoss = present.Loss + present.LossRounding;
        fitter.Evaluate(problem, optimum.Answer, present, _next);
        while (!(_next.Loss <= highestLoss + Thresholds.LastStep))
        {
            damping = damping.AfterFailure();
            Proposal shorter = ProposeDownhill(problem.Rules, optimum, ref damping);
            if (damping.IsExhausted || !(shorter.Promise >= Thresholds.LastStep))
            {
                return false;
            }

            fitter.Evaluate(problem, optimum.Answer, present, _next);
        }

        damping = damping.AfterSuccess(gained: highestLoss - _next.Loss, promise);
        optimum.Fit = _next;
        _next = present;
        lineariser.Linearise(problem.Capture, optimum.Fit, optimum.Quadratic);
        return true;
    }

    /// <summary>
    /// Proposes a step, with more damping for as long as the sector's edge bends it uphill. Damping turns a step toward the
    /// gradient, and no edge can do that to the gradient.
    /// </summary>
    private Proposal ProposeDownhill(in SourceRules rules, Optimum optimum, ref Damping damping)
    {
        Proposal proposal = Propose(rules, optimum, damping);
        while (proposal.Promise < -Thresholds.LastStep && !damping.IsExhausted)
        {
            damping = damping.AfterFailure();
            proposal = proposal with { Promise = Propose(rules, optimum, damping).Promise };
        }

        return proposal;
    }

    /// <summary>Sets the optimum's answer to one step from its fit, within the rules and the trusted length.</summary>
    private Proposal Propose(in SourceRules rules, Optimum optimum, Damping damping)
    {
        Quadratic quadratic = optimum.Quadratic;
        Proposal free = Follow(quadratic.Step(damping.Share), rules, optimum);
        if (!(free.OutwardPull > 0) || optimum.Answer.Count == 1)
        {
            return free;
        }

        // The other sources' steps counted on moves that the edge has cut short, so they are solved again.
        Proposal pinned = Follow(quadratic.StepBeside(_pinnedMoves, damping.Share), rules, optimum);
        return pinned with { OutwardPull = free.OutwardPull };
    }

    /// <summary>Sets the optimum's answer to a step, shortened and confined, and notes the moves that the edge cuts short.</summary>
    private Proposal Follow(ReadOnlySpan<double> step, in SourceRules rules, Optimum optimum)
    {
        ParameterLayout layout = optimum.Quadratic.Layout;
        ReadOnlySpan<double> gradient = optimum.Quadratic.Gradient;
        double longest = Thresholds.LongestStepInBeams;
        for (int p = 0; p < step.Length; p++)
        {
            longest = Math.Max(longest, Math.Abs(step[p]) / plan.Grid.Beam(layout.AxisOf(p)));
        }

        if (!double.IsFinite(longest))
        {
            return new(Promise: double.NaN, OutwardPull: 0);
        }

        double share = Thresholds.LongestStepInBeams / longest;
        DirectionSpace space = plan.Grid.Space;
        double linearFall = 0;
        double outwardPull = 0;
        for (int k = 0; k < layout.Sources; k++)
        {
            Coordinates from = optimum.Fit.Hypothesis[k];
            Coordinates wanted = share * layout.PartOf(step, k);
            Coordinates free = space.Move(from, wanted);
            Coordinates to = rules.Confine(free);
            bool isPinned = to != free && to != space.Normalise(free);
            Coordinates move = isPinned ? space.StepBetween(from, to) : wanted;
            optimum.Answer[k] = to;
            _pinnedMoves[k] = isPinned ? move : null;
            linearFall -= layout.PartOf(gradient, k).Dot(move);
            outwardPull += Math.Abs(layout.PartOf(gradient, k).Dot(wanted - move)) / 2;
        }

        // The curvature takes back half of a full step's linear fall, and less of a shortened one's.
        return new(Promise: linearFall * (1 - (share / 2)), outwardPull);
    }

    /// <summary>
    /// Whether a longer step may go unchecked, because the loss is close to its quadratic model: the sources are clear
    /// and apart.
    /// </summary>
    private static bool IsSafeLastStep(Fit fit, double promise)
    {
        bool isSafe = promise < Thresholds.SafeLastStepFor(fit.Moments);
        for (int k = 0; k < fit.Hypothesis.Count && isSafe; k++)
        {
            isSafe = fit.LeastSquares.IsIsolated(k) && fit.LeastSquares.Strengths[k] > Thresholds.ClearStrength;
        }

        return isSafe;
    }

    private bool IsHopeless(Fit fit, double promise, Optimum rival)
    {
        double rivalLoss = rival.ChargedLoss();
        double bestCase = fit.Loss - (Thresholds.HopelessPromises * promise) - Thresholds.HopelessMargin;
        bool hasJoined = fit.Hypothesis.Model == rival.Answer.Model
            && fit.Hypothesis.BeamsFrom(rival.Answer, plan.Grid) < Thresholds.SameBasinInBeams;
        return bestCase > rivalLoss || (hasJoined && fit.Loss > rivalLoss);
    }

    /// <param name="Promise">The fall in loss that a step promises; NaN if it cannot be computed.</param>
    /// <param name="OutwardPull">See <see cref="Optimum.OutwardPull"/>.</param>
    private readonly record struct Proposal(double Promise, double OutwardPull);
}
