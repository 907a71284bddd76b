using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;

namespace MimoVae.Tracking.Tests;

/// <summary>How a tracker gets its measurements.</summary>
public enum Method
{
    /// <summary>Maximum likelihood, started from the predictions.</summary>
    Following,

    /// <summary>The same estimator's peaks and standard errors, one capture at a time.</summary>
    Peaks,

    /// <summary>MUSIC, which states no standard errors.</summary>
    Music,
}

/// <summary>Simulated users on given paths, and a tracker for them.</summary>
internal sealed record Scene(AntennaArray Array, double SnrDb, params Func<int, Direction?>[] Paths)
{
    public static AntennaArray Line { get; } = AntennaArray.UniformLinear(16);

    public static AntennaArray Circle { get; } = AntennaArray.Circular(8, 0.5).ForBearings();

    public int Seed { get; init; } = 1;

    public Sector? Sector { get; init; }

    public Func<CaptureSimulator, CaptureSimulator> Simulator { get; init; } = simulator => simulator;

    public Func<TrackerBuilder, TrackerBuilder> Builder { get; init; } = builder => builder;

    public static Func<int, Direction?> Straight(double startDegrees, double rateDegrees) =>
        capture => Direction.FromDegrees(startDegrees + (rateDegrees * capture));

    /// <summary>A path that is empty from one capture up to another.</summary>
    public static Func<int, Direction?> Without(Func<int, Direction?> path, int from, int to = int.MaxValue) =>
        capture => capture >= from && capture < to ? null : path(capture);

    public Capture[] Captures(int count) =>
        [.. Simulator(CaptureSimulator.For(Array).WithSnrDb(SnrDb).WithSeed(Seed).WithTrajectories(Paths))
            .Simulate(count).Select(item => item.Capture)];

    public IChannelEstimator Estimator(Method method)
    {
        var users = UserCount.Between(0, 3);
        Sector sector = Sector ?? Array.DefaultSector;
        return method switch
        {
            Method.Following => new MaximumLikelihoodEstimator(Array, users, sector),
            Method.Peaks => new Opaque(new MaximumLikelihoodEstimator(Array, users, sector)),
            _ => ClassicalEstimator.For(Array).WithUsers(users).WithSector(sector).Music(),
        };
    }

    public Tracker Tracker(Method method) => Builder(Tracking.Tracker.For(Array)).Build(Estimator(method));

    public TrackedCapture[] Run(Method method, int count)
    {
        Tracker tracker = Tracker(method);
        return [.. Captures(count).Select(tracker.Update)];
    }

    /// <summary>The track that is nearest to a user.</summary>
    public Track TrackOf(int user, TrackedCapture tracked) => tracked.Tracks.MinBy(track => ErrorDegrees(user, tracked, track))!;

    public double ErrorDegrees(int user, TrackedCapture tracked, Track? track = null) =>
        (track ?? TrackOf(user, tracked)).Direction.AngleTo(Paths[user]((int)tracked.Number)!.Value).Degrees;

    /// <summary>Hides that an estimator could take predictions.</summary>
    private sealed class Opaque(IChannelEstimator inner) : IChannelEstimator
    {
        public ChannelEstimate Estimate(Capture capture) => inner.Estimate(capture);
    }
}
