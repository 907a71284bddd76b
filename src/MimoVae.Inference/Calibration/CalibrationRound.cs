using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The first half of a round of EM: fits every capture under a calibration, and sums what they say about the receiver.</summary>
internal sealed class CalibrationRound(BeamGrid grid, UserCount users, CancellationToken cancellationToken)
{
    /// <summary>The captures are summed in this many runs, so that the result does not depend on the threads.</summary>
    private const int Runs = 6;

    public BeamGrid Grid => grid;

    /// <param name="calibration">The calibration.</param>
    /// <param name="captures">The captures.</param>
    /// <param name="parts">The parts that the sums are for.</param>
    public Outcome Run(ArrayCalibration calibration, Capture[] captures, Parts parts)
    {
        AntennaArray array = grid.Array.WithCalibration(calibration);
        var plan = new EstimatorPlan(new BeamGrid(array, grid.Sector), users, GainPriors.Uninformed)
        {
            IsReviewed = false,
            UsesPolynomials = false,
        };
        var pool = new WorkspacePool(plan);
        var fits = new CaptureFit[captures.Length];
        var sums = new TrafficSums[Runs];
        ChannelEstimatorExtensions.ForEachIndex(Runs, threads: null, FitRun, cancellationToken);
        return new(array, sums.Aggregate((total, next) => total.Plus(next)).Coloured(array.Signal.Noise), fits);

        void FitRun(int run)
        {
            using WorkspacePool.Lease lease = pool.Rent();
            var collector = new SumCollector(plan, parts.HasFlag(Parts.Positions));
            for (int index = run; index < captures.Length && !cancellationToken.IsCancellationRequested; index += Runs)
            {
                fits[index] = FitOne(plan, lease.Workspace, captures[index], parts == Parts.None ? null : collector);
            }

            cancellationToken.ThrowIfCancellationRequested();
            sums[run] = collector.ToSums();
        }
    }

    private static CaptureFit FitOne(EstimatorPlan plan, Workspace workspace, Capture capture, SumCollector? collector)
    {
        // Until the calibration is settled, the users may seem to be anywhere.
        Problem observed = workspace.Observe(workspace.Offsets.Remove(capture.Samples));
        Problem problem = observed with { Rules = observed.Rules with { IsOpen = true } };
        Solution solution = workspace.Solve(problem, workspace.FindStart(problem));
        Fit fit = solution.Fit;
        bool hasSignal = Verdict.HasSignal(fit, plan.Thresholds);
        collector?.Add(problem.Capture, fit, hasSignal);

        // The loss is counted in the samples' own unit, since the capture's scale can change with the offsets.
        double forScale = capture.Samples.Length * Math.Log(problem.Capture.ToSampleUnits(1));
        bool isExplained = hasSignal && Verdict.DoubtsAbout(solution, plan.Thresholds) == Doubts.None;
        return new(solution.Optimum.ChargedLoss() + forScale, hasSignal, isExplained, solution.Answer.Sources.ToArray());
    }

    /// <param name="Loss">The capture's loss, in nats.</param>
    /// <param name="HasSignal">Whether its users stand out from the noise.</param>
    /// <param name="IsExplained">Whether they do, and explain it down to the noise.</param>
    /// <param name="Users">Where they are.</param>
    internal readonly record struct CaptureFit(double Loss, bool HasSignal, bool IsExplained, Coordinates[] Users);

    /// <param name="Array">The array with the calibration that was given.</param>
    /// <param name="Sums">The sums of all the captures.</param>
    /// <param name="Fits">Each capture's fit.</param>
    internal sealed record Outcome(AntennaArray Array, TrafficSums Sums, CaptureFit[] Fits)
    {
        public double Loss => Fits.Sum(fit => fit.Loss);

        public int WithSignal => Fits.Count(fit => fit.HasSignal);

        public int Explained => Fits.Count(fit => fit.IsExplained);
    }
}
