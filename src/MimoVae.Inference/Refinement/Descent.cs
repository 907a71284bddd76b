namespace MimoVae.Inference;

/// <summary>
/// Walks a hypothesis to the bottom of its basin by the same alternation as training: the closed-form gains, then a damped
/// Gauss–Newton step on the directions.
/// </summary>
internal sealed class Descent<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A step that promises fewer nats is the last, and is taken unchecked: it is a third of a standard error.</summary>
    private const double Tolerance = 0.05;
    private const double LongestStepInBeams = 0.35;
    private const int MostSteps = 30;

    private readonly EstimatorPlan _plan;
    private readonly Hypothesis _previous;

    public Descent(EstimatorPlan plan, CaptureCovariance<T> capture)
    {
        _plan = plan;
        Projection = new(new(capture.Elements, plan.Grid.Axes, plan.Users.Maximum), plan.Grid.Array, capture);
        (Gains, LeastSquares) = (new(Moments, plan), new(Moments));
        (Newton, _previous) = (new(Moments, Gains.Posterior, LeastSquares, plan), new(plan.Users.Maximum));
    }

    public Projection<T> Projection { get; }

    public Moments Moments => Projection.Moments;

    public GainFit Gains { get; }

    public LeastSquaresCheck LeastSquares { get; }

    public NewtonStep Newton { get; }

    /// <summary>How far single precision leaves the loss uncertain, in nats. It matters only at high SNR.</summary>
    public double LossRounding => Moments.Snapshots * Math.Max(Gains.Posterior.Rounding, 2e-8 * Moments.Trace) / Gains.Posterior.NoiseVariance;

    /// <summary>Sets the hypothesis's loss, and leaves the projection and the posterior at it.</summary>
    public void Evaluate(Hypothesis hypothesis, bool warm = false)
    {
        warm &= hypothesis.Normalise(_plan.Grid.Sector, _plan.Grid.Array.IsPlanar) || hypothesis.Model == GainModel.Prior;
        bool precise = warm && Moments.IsPrecise;
        Projection.Compute(hypothesis, _plan.HasMean);
        if (!precise)
        {
            hypothesis.Loss = Gains.Fit(hypothesis.Model, warm);
            precise = LossRounding > 0.25 && Gains.Posterior.Rounding > 5e-7 * Moments.Trace;
        }

        if (precise)
        {
            Projection.MakePrecise();
            hypothesis.Loss = Gains.Fit(hypothesis.Model, warm);
        }
    }

    /// <summary>Leaves the gradient and the curvature at the hypothesis that was evaluated last.</summary>
    public void Linearise(GainModel model)
    {
        Projection.ComputeSlopes();
        Newton.Linearise(model);
    }

    /// <summary>Descends, and leaves the projection, the posterior and the curvature at the result, or just before its last, unchecked step.</summary>
    /// <param name="hypothesis">The start, which becomes the result.</param>
    /// <param name="rival">If given, the descent gives up once it clearly will not beat this one, or has joined it.</param>
    public void Run(Hypothesis hypothesis, Hypothesis? rival = null)
    {
        Evaluate(hypothesis);
        double damping = 0;
        for (int steps = 0; hypothesis.Users > 0; steps++)
        {
            Linearise(hypothesis.Model);
            _previous.CopyFrom(hypothesis);
            double promise = Move(hypothesis, damping);
            if (promise < Tolerance || steps == MostSteps || (rival is not null && IsHopeless(promise, steps, rival)))
            {
                if (!(promise is >= 0 and < Tolerance && hypothesis.Normalise(_plan.Grid.Sector, _plan.Grid.Array.IsPlanar)))
                {
                    hypothesis.CopyFrom(_previous);
                }

                return;
            }

            double rounding = LossRounding;
            Evaluate(hypothesis, warm: true);
            while (!(hypothesis.Loss <= _previous.Loss + rounding + Tolerance))
            {
                damping = Math.Max(8 * damping, 0.05);
                hypothesis.CopyFrom(_previous);
                if (damping > 100 || Move(hypothesis, damping) < Tolerance)
                {
                    hypothesis.CopyFrom(_previous);
                    Evaluate(hypothesis);
                    Linearise(hypothesis.Model);
                    return;
                }

                Evaluate(hypothesis, warm: true);
            }

            // A step that brings much less than it promised has overshot, as happens where two users nearly meet.
            damping = _previous.Loss - hypothesis.Loss + rounding < promise / 4 ? Math.Max(4 * damping, 0.02) : damping / 4;
        }
    }

    private bool IsHopeless(double promise, int steps, Hypothesis rival) => steps > 0
        && (_previous.Loss - (6 * promise) - 4 > rival.Loss
            || (_previous.Model == rival.Model && _previous.Loss > rival.Loss && _previous.DistanceTo(rival, _plan.Grid) < 0.03));

    /// <summary>Takes the step, within the sector and the trusted length, and returns the fall in loss that it promises.</summary>
    private double Move(Hypothesis hypothesis, double damping)
    {
        Newton.Solve(damping);
        BeamGrid grid = _plan.Grid;
        ReadOnlySpan<double> step = Newton.Step, gradient = Newton.Gradient;
        int users = hypothesis.Users;
        bool planar = grid.Array.IsPlanar;
        double longest = LongestStepInBeams, promise = 0;
        for (int p = 0; p < step.Length; p++)
        {
            longest = Math.Max(longest, Math.Abs(step[p]) / (p < users ? grid.X.Beam : grid.Y.Beam));
        }

        if (!double.IsFinite(longest))
        {
            return 0;
        }

        double share = LongestStepInBeams / longest;
        for (int k = 0; k < users; k++)
        {
            (double ux, double uy) = grid.Sector.Clamp(hypothesis.Ux[k] + (share * step[k]), planar ? hypothesis.Uy[k] + (share * step[users + k]) : 0, planar);
            promise -= (gradient[k] * (ux - hypothesis.Ux[k])) + (planar ? gradient[users + k] * (uy - hypothesis.Uy[k]) : 0);
            (hypothesis.Ux[k], hypothesis.Uy[k]) = (ux, uy);
        }

        return promise * (1 - (share / 2));
    }
}
