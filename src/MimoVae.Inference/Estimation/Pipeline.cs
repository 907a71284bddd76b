using System.Collections.Concurrent;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Runs a plan's stages on captures from any number of threads, each with a workspace from a pool.</summary>
internal sealed class Pipeline(EstimatorPlan plan, int width)
{
    private readonly ConcurrentBag<Workspace> _idle = [];

    public Pipeline(EstimatorPlan plan)
        : this(plan, Workspace.BestWidth)
    {
    }

    public EstimatorPlan Plan => plan;

    public ChannelEstimate Estimate(Capture capture) => With(capture, workspace =>
    {
        Start(workspace);
        return Describe(workspace, capture, workspace.Fit(plan.Refines));
    });

    /// <summary>Estimates from a start that was found elsewhere, such as by a network in TorchSharp.</summary>
    public ChannelEstimate Estimate(Capture capture, IReadOnlyList<Direction> start) => With(capture, workspace =>
    {
        Start(workspace, start);
        return Describe(workspace, capture, workspace.Fit(plan.Refines));
    });

    public EstimateSummary Estimate(ReadOnlySpan<Complex32> samples, Span<Direction> directions, Span<Complex32> gains, Span<Angle> standardErrors)
    {
        Workspace workspace = Rent();
        try
        {
            workspace.Load(samples);
            Start(workspace);
            FitStatus status = workspace.Fit(plan.Refines);
            int users = workspace.Hypothesis.Users;
            for (int k = 0; k < users; k++)
            {
                directions[k] = DirectionOf(workspace, k);
                if (!standardErrors.IsEmpty)
                {
                    standardErrors[k] = StandardErrors(workspace, k, directions[k]).Azimuth;
                }
            }

            if (!gains.IsEmpty)
            {
                workspace.WriteGains(samples, gains, useNetwork: !plan.Refines);
            }

            return new() { Users = users, Status = status, NoiseVariance = NoiseVariance(workspace) };
        }
        finally
        {
            _idle.Add(workspace);
        }
    }

    /// <summary>Lends a workspace with the capture loaded.</summary>
    public TResult With<TResult>(Capture capture, Func<Workspace, TResult> work)
    {
        Guard.CaptureFits(capture, plan.Grid.Array);
        Workspace workspace = Rent();
        try
        {
            workspace.Load(capture.Samples);
            return work(workspace);
        }
        finally
        {
            _idle.Add(workspace);
        }
    }

    /// <summary>Computes the beams and sets the start: the given one, or else the network's, or else by successive cancellation.</summary>
    public void Start(Workspace workspace, IReadOnlyList<Direction>? start = null)
    {
        workspace.ComputeBeams(features: start is null && plan.AoaNetwork is not null);
        if (start is not null)
        {
            workspace.Hypothesis.Users = 0;
            foreach (Direction direction in start)
            {
                workspace.Hypothesis.Add(direction.Ux, direction.Uy);
            }
        }
        else if (plan.AoaNetwork is not null)
        {
            workspace.StartFromNetwork();
        }
        else
        {
            workspace.StartFromCancellation(plan.Users.Minimum);
        }
    }

    /// <summary>Whether a fitted workspace's users explain more than they would of noise alone.</summary>
    public bool HasSignal(Workspace workspace)
    {
        Moments moments = workspace.Moments;
        double gained = (moments.Snapshots * moments.Elements * Math.Log(moments.Trace / moments.Elements)) - workspace.Posterior.Loss;
        return moments.Users > 0 && gained > plan.DetectionThreshold + (3 * (moments.Users - 1));
    }

    public Direction[] Directions(Workspace workspace) => [.. Enumerable.Range(0, workspace.Hypothesis.Users).Select(k => DirectionOf(workspace, k))];

    private static double NoiseVariance(Workspace workspace) => workspace.Posterior.NoiseVariance / (workspace.Scale * workspace.Scale);

    /// <summary>Carries the covariance of the direction cosines over to the angles. Toward endfire it grows without limit, so it stops at 90°.</summary>
    private static (Angle Azimuth, Angle Elevation) StandardErrors(Workspace workspace, int user, Direction direction)
    {
        (double xx, double xy, double yy) = workspace.DirectionCovariance(user);
        double level = Math.Max(1 - (direction.Uy * direction.Uy), 1e-30), slope = direction.Ux * direction.Uy / level;
        return (Limit((xx + (2 * slope * xy) + (slope * slope * yy)) / (direction.Uz * direction.Uz)), Limit(yy / level));

        static Angle Limit(double variance) => Angle.FromRadians(variance is >= 0 and < Math.PI * Math.PI / 4 ? Math.Sqrt(variance) : Math.PI / 2);
    }

    private Workspace Rent() => _idle.TryTake(out Workspace? workspace) ? workspace : Workspace.Create(plan, width);

    private Direction DirectionOf(Workspace workspace, int user) => plan.Grid.ToDirection(workspace.Hypothesis.Ux[user], workspace.Hypothesis.Uy[user]);

    private ChannelEstimate Describe(Workspace workspace, Capture capture, FitStatus status)
    {
        var users = new UserEstimate[workspace.Hypothesis.Users];
        var gains = new Complex32[users.Length * capture.Snapshots];
        workspace.WriteGains(capture.Samples, gains, useNetwork: !plan.Refines);
        for (int k = 0; k < users.Length; k++)
        {
            Direction direction = DirectionOf(workspace, k);
            (Angle azimuth, Angle elevation) = StandardErrors(workspace, k, direction);
            users[k] = new(direction, gains.AsMemory(k * capture.Snapshots, capture.Snapshots))
            {
                AzimuthStandardError = azimuth,
                ElevationStandardError = plan.Grid.Array.IsPlanar ? elevation : null,
            };
        }

        return new(users, status) { NoiseVariance = NoiseVariance(workspace), GainCovariance = workspace.GainCovariance() };
    }
}
