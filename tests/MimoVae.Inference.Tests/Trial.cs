using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Estimates of a line's captures beside their truth.</summary>
internal sealed class Trial(IEnumerable<(ChannelEstimate Estimate, IReadOnlyList<Direction> Truth)> pairs)
{
    private readonly (ChannelEstimate Estimate, IReadOnlyList<Direction> Truth)[] _pairs = [.. pairs];

    public double RightCounts => _pairs.Average(pair => pair.Estimate.Users.Count == pair.Truth.Count ? 1 : 0);

    public double WrongCountsThatFit => _pairs.Average(pair => pair.Estimate.Users.Count != pair.Truth.Count && pair.Estimate.Status == FitStatus.Fits ? 1 : 0);

    public double PoorFits => _pairs.Average(pair => pair.Estimate.Status == FitStatus.PoorFit ? 1 : 0);

    /// <summary>Among the captures with the right count.</summary>
    public double IntervalsThatHold => Users.Average(user => user.Error < 1.96 * user.StandardError ? 1 : 0);

    public double RmseDegrees => Math.Sqrt(Users.Average(user => user.Error * user.Error));

    private IEnumerable<(double Error, double StandardError)> Users => _pairs
        .Where(pair => pair.Estimate.Users.Count == pair.Truth.Count)
        .SelectMany(pair => pair.Estimate.Users.Zip(pair.Truth, (user, truth) => (user.Direction.AngleTo(truth).Degrees, user.AzimuthStandardError.Value.Degrees)));

    public static Trial Of(CaptureSimulator scene, UserCount users, int count) => Of(new MaximumLikelihoodEstimator(scene.Array, users), scene, count);

    public static Trial Of(IChannelEstimator estimator, CaptureSimulator scene, int count) =>
        new(scene.WithSeed(99).Simulate(count).Select(truth => (estimator.Estimate(truth.Capture), truth.Directions)));

    public double ShareWith(Doubts doubt) => _pairs.Average(pair => pair.Estimate.Doubts.HasFlag(doubt) ? 1 : 0);
}
