using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Prepares captures for training with the code that deployment runs, so that the two cannot drift apart. Thread-safe.</summary>
internal sealed class CaptureAnalyzer
{
    private readonly EstimatorPlan _plan;
    private readonly WorkspacePool _pool;

    public CaptureAnalyzer(BeamGrid grid, UserCount users, GainPriors priors)
    {
        _plan = new(grid, users, priors);
        _pool = new(_plan);
    }

    /// <summary>The number of floats in one capture's features, which are shaped [feature, row, column].</summary>
    public int FeatureLength => Grid.Features * Grid.Y.Cells * Grid.X.Cells;

    private BeamGrid Grid => _plan.Grid;

    /// <summary>Writes the AoA network's input.</summary>
    public void WriteFeatures(Capture capture, Span<float> features)
    {
        Guard.CaptureFits(capture, Grid.Array);
        using WorkspacePool.Lease lease = _pool.Rent();
        BeamFeatures.Unpad(lease.Workspace.FeaturesOf(capture.Samples), Grid, features);
    }

    public CaptureSummary Summarise(Capture capture)
    {
        Guard.CaptureFits(capture, Grid.Array);
        using WorkspacePool.Lease lease = _pool.Rent();
        Workspace workspace = lease.Workspace;
        Problem problem = workspace.Observe(capture.Samples);
        Solution solution = workspace.Solve(problem, workspace.FindStart(problem));
        Answer answer = workspace.Review(capture.Samples, problem, solution);
        Fit fit = answer.Explanation.Optimum.Fit;
        double userPower = answer.Users == 0 ? fit.Posterior.NoiseVariance : answer.Sources.ToArray().Average(fit.Posterior.PowerOf);
        Direction[] refined = answer.Directions.ToArray();

        // Cancellation would put a label on a source that was set aside.
        Direction[] labels = answer.HoldsEverySource
            ? Array.ConvertAll(workspace.Cancel(problem, answer.Users).Sources.ToArray(), Grid.ToDirection)
            : refined;
        return new CaptureSummary(
            labels,
            refined,
            NoiseVariance: problem.Capture.ToSampleUnits(fit.Posterior.NoiseVariance),
            Scale: Math.Sqrt(problem.Capture.ToSampleUnits(userPower)),
            answer.Status,
            Verdict.HasSignal(fit, _plan.Thresholds));
    }
}
