using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Takes a capture through a plan's stages, from any number of threads. This is the place to start reading.</summary>
internal sealed class Pipeline(EstimatorPlan plan, int vectorWidth)
{
    private readonly WorkspacePool _pool = new(plan, vectorWidth);

    public Pipeline(EstimatorPlan plan)
        : this(plan, Kernels.BestWidth)
    {
    }

    public EstimatorPlan Plan => plan;

    /// <summary>Estimates into the caller's memory. An empty span skips the gains or the standard errors.</summary>
    public EstimateSummary Estimate(
        ReadOnlySpan<Complex32> samples, Span<Direction> directions, Span<Complex32> gains, Span<Angle> azimuthErrors)
    {
        using WorkspacePool.Lease lease = _pool.Rent();
        Workspace workspace = lease.Workspace;
        Problem problem = workspace.Observe(samples);
        Solution solution = workspace.Solve(problem, workspace.FindStart(problem));
        if (!gains.IsEmpty)
        {
            workspace.WriteGains(samples, problem, solution, gains);
        }

        ReadOnlySpan<DirectionCovariance> covariances = azimuthErrors.IsEmpty ? default : workspace.Covariances(solution);
        for (int k = 0; k < solution.Answer.Count; k++)
        {
            directions[k] = plan.Grid.ToDirection(solution.Answer[k]);
            if (!azimuthErrors.IsEmpty)
            {
                azimuthErrors[k] = StandardError.OfAzimuth(directions[k], covariances[k]);
            }
        }

        return Summarise(problem, solution);
    }

    /// <param name="capture">The capture.</param>
    /// <param name="start">Directions that were found elsewhere, such as by a network in TorchSharp; null to find them here.</param>
    public ChannelEstimate Estimate(Capture capture, IReadOnlyList<Direction>? start = null)
    {
        Guard.CaptureFits(capture, plan.Grid.Array);
        using WorkspacePool.Lease lease = _pool.Rent();
        Workspace workspace = lease.Workspace;
        Problem problem = workspace.Observe(capture.Samples);
        Solution solution = workspace.Solve(problem, start is null ? workspace.FindStart(problem) : workspace.StartFrom(start));

        var users = new UserEstimate[solution.Answer.Count];
        var gains = new Complex32[users.Length * capture.Snapshots];
        GainWeights weights = workspace.WriteGains(capture.Samples, problem, solution, gains);
        ReadOnlySpan<DirectionCovariance> covariances = workspace.Covariances(solution);
        for (int k = 0; k < users.Length; k++)
        {
            Direction direction = plan.Grid.ToDirection(solution.Answer[k]);
            users[k] = new(direction, gains.AsMemory(k * capture.Snapshots, capture.Snapshots))
            {
                AzimuthStandardError = StandardError.OfAzimuth(direction, covariances[k]),
                ElevationStandardError = plan.Grid.Space.HasElevation ? StandardError.OfElevation(direction, covariances[k]) : null,
            };
        }

        EstimateSummary summary = Summarise(problem, solution);
        return new(users, summary.Status)
        {
            Doubts = summary.Doubts,
            NoiseVariance = summary.NoiseVariance,
            GainCovariance = weights.Covariance.ToMatrix(factor: problem.Capture.ToSampleUnits(1)),
        };
    }

    private EstimateSummary Summarise(in Problem problem, in Solution solution)
    {
        Doubts doubts = Verdict.DoubtsAbout(solution, plan.Thresholds);
        return new()
        {
            Users = solution.Answer.Count,
            Status = doubts == Doubts.None ? FitStatus.Fits : FitStatus.PoorFit,
            Doubts = doubts,
            NoiseVariance = problem.Capture.ToSampleUnits(solution.Fit.Posterior.NoiseVariance),
        };
    }
}
