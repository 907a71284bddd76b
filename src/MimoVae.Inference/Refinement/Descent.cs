using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Walks a hypothesis to the bottom of its basin by the same alternation as training: the closed-form gains, then a damped
/// Gauss–Newton step on the directions.
/// </summary>
internal sealed class Descent(EstimatorPlan plan, Fitter fitter, Lineariser lineariser)
{
    /// <summary>The fit after a step. If it is kept, it changes places with the optimum's.</summary>
    private Fit _next = new(plan);

    /// <summary>Evaluates a hypothesis where it is, as the optimum of a descent with no steps.</summary>
    public void Stay(in Problem problem, Hypothesis hypothesis, Optimum result)
    {
        fitter.Evaluate(problem, hypothesis, nearby: null, result.Fit);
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
        Stay(problem, start, result);
        var damping = new Damping();
        for (int steps = 0; result.Answer.Count > 0; steps++)
        {
            double promise = ProposeStep(problem.Rules, result, damping);
            bool isLast = promise < Thresholds.LastStep || (rival is null && IsSafeLastStep(result.Fit, promise));
            if (isLast && promise >= 0 && result.Answer.Normalise(problem.Rules))
            {
                return;
            }

            bool givesUp = steps == plan.Thresholds.MostSteps || (steps > 0 && rival is not null && IsHopeless(result.Fit, promise, rival));
            if (promise < Thresholds.LastStep || givesUp || double.IsNaN(promise))
            {
                result.Answer.CopyFrom(result.Fit.Hypothesis);
                result.Converged &= promise < Thresholds.UnfinishedStep;
                return;
            }

            if (!TakeStep(problem, result, promise, ref damping))
            {
                // No step, however short, lowers the loss: this is the bottom, as far as rounding lets us tell.
                result.Answer.CopyFrom(result.Fit.Hypothesis);
                return;
            }
        }
    }

    /// <summary>Moves the optimum to its proposed answer, or to a shorter step if that one raises the loss. Returns whether it moved.</summary>
    private bool TakeStep(in Problem problem, Optimum optimum, double promise, ref Damping damping)
    {
        Fit present = optimum.Fit;
        double highestLoss = present.Loss + present.LossRounding;
        fitter.Evaluate(problem, optimum.Answer, present, _next);
        while (!(_next.Loss <= highestLoss + Thresholds.LastStep))
        {
            damping = damping.AfterFailure();
            if (damping.IsExhausted || !(ProposeStep(problem.Rules, optimum, damping) >= Thresholds.LastStep))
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
    /// Sets the optimum's answer to one step from its fit, within the rules and the trusted length. Returns the fall in loss
    /// that the step promises, which is NaN if it cannot be computed.
    /// </summary>
    private double ProposeStep(in SourceRules rules, Optimum optimum, Damping damping)
    {
        ParameterLayout layout = optimum.Quadratic.Layout;
        ReadOnlySpan<double> step = optimum.Quadratic.Step(damping.Share);
        ReadOnlySpan<double> gradient = optimum.Quadratic.Gradient;
        double longest = Thresholds.LongestStepInBeams;
        for (int p = 0; p < step.Length; p++)
        {
            longest = Math.Max(longest, Math.Abs(step[p]) / plan.Grid.Beam(layout.AxisOf(p)));
        }

        if (!double.IsFinite(longest))
        {
            return double.NaN;
        }

        double share = Thresholds.LongestStepInBeams / longest;
        double linearFall = 0;
        optimum.OutwardPull = 0;
        for (int k = 0; k < layout.Sources; k++)
        {
            DirectionCosines from = optimum.Fit.Hypothesis[k];
            DirectionCosines wanted = from + (share * layout.PartOf(step, k));
            DirectionCosines to = rules.Confine(wanted);
            optimum.Answer[k] = to;
            linearFall -= layout.PartOf(gradient, k).Dot(to - from);
            optimum.OutwardPull += Math.Abs(layout.PartOf(gradient, k).Dot(wanted - to)) / 2;
        }

        // The curvature takes back half of a full step's linear fall, and less of a shortened one's.
        return linearFall * (1 - (share / 2));
    }

    /// <summary>Whether a longer step may go unchecked, because the loss is close to its quadratic model: the sources are clear and apart.</summary>
    private static bool IsSafeLastStep(Fit fit, double promise)
    {
        bool isSafe = promise < Thresholds.SafeLastStep;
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
}
