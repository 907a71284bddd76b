using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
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
        // The samples can be on their way while the workspace is rented, which saves about 1% of this call.
        Prefetcher.Request(samples);
        using WorkspacePool.Lease lease = _pool.Rent();
        Workspace workspace = lease.Workspace;
        samples = workspace.Offsets.Remove(samples);
        Problem problem = workspace.Observe(samples);
        Hypothesis start = workspace.FindStart(problem);
        Solution solution = workspace.Solve(problem, start);
        Answer answer = workspace.Review(samples, problem, solution);
        if (!gains.IsEmpty)
        {
            workspace.WriteGains(samples, answer, gains);
        }

        answer.Directions.CopyTo(directions);
        for (int k = 0; k < answer.Users && !azimuthErrors.IsEmpty; k++)
        {
            azimuthErrors[k] = StandardError.Of(answer.VariancesOf(k).First);
        }

        return new()
        {
            Users = answer.Users,
            Status = answer.Status,
            Doubts = answer.Doubts,
            NoiseVariance = answer.NoiseVariance,
        };
    }

    /// <param name="capture">The capture.</param>
    /// <param name="start">Directions that were found elsewhere, such as by a network in TorchSharp; null to find them here.</param>
    public ChannelEstimate Estimate(Capture capture, IReadOnlyList<Direction>? start = null)
    {
        Guard.CaptureFits(capture, plan.Grid.Array);
        capture = plan.Grid.Array.WithoutOffsets(capture);
        using WorkspacePool.Lease lease = _pool.Rent();
        Problem problem = lease.Workspace.Observe(capture.Samples);
        Answer answer = FindAnswer(lease.Workspace, capture, problem, start);
        var gains = new Complex32[answer.Users * capture.Snapshots];
        GainWeights weights = lease.Workspace.WriteGains(capture.Samples, answer, gains);
        return Describe(answer, gains, weights.Covariance.ToMatrix(factor: answer.Explanation.Capture.ToSampleUnits(1)));
    }

    /// <inheritdoc cref="IFollowingEstimator.Follow"/>
    public ChannelEstimate Follow(Capture capture, ReadOnlySpan<ExpectedSource> forecast, JointMeasurement measurement)
    {
        measurement.Clear();
        if (forecast.IsEmpty || !plan.Refines)
        {
            return Estimate(capture);
        }

        Guard.CaptureFits(capture, plan.Grid.Array);
        capture = plan.Grid.Array.WithoutOffsets(capture);
        using WorkspacePool.Lease lease = _pool.Rent();
        Workspace workspace = lease.Workspace;
        Problem problem = workspace.ObserveWithoutNetwork(capture.Samples);
        Solution solution = workspace.Solve(problem, forecast);
        Answer answer = workspace.Review(capture.Samples, problem, solution);
        if (workspace.Follower.Gave(answer))
        {
            workspace.Follower.Measure(answer, measurement);
            answer.ExcuseWeakUsers();
        }

        var gains = new Complex32[answer.Users * capture.Snapshots];
        workspace.WriteGains(capture.Samples, answer, gains);
        return Describe(answer, gains, gainCovariance: null);
    }

    /// <summary>Estimates the directions alone.</summary>
    /// <param name="covariance">The covariance.</param>
    /// <param name="start">Directions that were found elsewhere; null to find them here.</param>
    public ChannelEstimate Estimate(GivenCovariance covariance, IReadOnlyList<Direction>? start = null)
    {
        Capture standIn = covariance.ToCapture();
        using WorkspacePool.Lease lease = _pool.Rent();
        Problem problem = lease.Workspace.Observe(standIn.Samples, standsFor: covariance.Snapshots);
        Answer answer = FindAnswer(lease.Workspace, standIn, problem, start);
        return new(DescribeUsers(answer, gains: []), answer.Status)
        {
            Doubts = answer.Doubts,
            NoiseVariance = covariance.Unit * answer.NoiseVariance,
        };
    }

    private static Answer FindAnswer(Workspace workspace, Capture capture, in Problem problem, IReadOnlyList<Direction>? start)
    {
        Hypothesis first = start is null ? workspace.FindStart(problem) : workspace.StartFrom(start);
        Solution solution = workspace.Solve(problem, first);
        return workspace.Review(capture.Samples, problem, solution);
    }

    private static ChannelEstimate Describe(Answer answer, Complex32[] gains, Matrix<Complex>? gainCovariance) =>
        new(DescribeUsers(answer, gains), answer.Status)
        {
            Doubts = answer.Doubts,
            NoiseVariance = answer.NoiseVariance,
            GainCovariance = gainCovariance,
        };

    private static UserEstimate[] DescribeUsers(Answer answer, Complex32[] gains)
    {
        var users = new UserEstimate[answer.Users];
        for (int k = 0; k < users.Length; k++)
        {
            int snapshots = gains.Length / users.Length;
            AngleVariances variances = answer.VariancesOf(k);
            users[k] = new(answer.Directions[k], gains.AsMemory(k * snapshots, snapshots))
            {
                AzimuthStandardError = StandardError.Of(variances.Azimuth),
                ElevationStandardError = StandardError.Of(variances.Elevation),
                BearingStandardError = StandardError.Of(variances.Bearing),
            };
        }

        return users;
    }
}
