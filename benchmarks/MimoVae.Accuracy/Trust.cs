global using Labelled = (MimoVae.Channels.Capture Capture, System.Collections.Generic.IReadOnlyList<MimoVae.Channels.Direction> Truth);
using MimoVae.Channels;

namespace MimoVae.Accuracy;

/// <summary>How far an estimator's counts, statuses and intervals can be believed. Each figure is a percentage.</summary>
internal sealed class Trust
{
    /// <summary>The standard errors on either side that make a 95% interval.</summary>
    private const double IntervalWidth = 1.96;

    private readonly (ChannelEstimate Estimate, IReadOnlyList<Direction> Truth)[] _captures;

    public Trust(IChannelEstimator estimator, IEnumerable<Labelled> data) =>
        _captures = [.. data.Select(labelled => (estimator.Estimate(labelled.Capture), labelled.Truth))];

    public Trust(IChannelEstimator estimator, IEnumerable<SimulatedCapture> truths)
        : this(estimator, truths.Select(truth => (truth.Capture, truth.Directions)))
    {
    }

    public double RightCounts => Percent(_captures.Select(IsCountRight));

    public double WrongCountsThatFit =>
        Percent(_captures.Select(capture => !IsCountRight(capture) && capture.Estimate.Status == FitStatus.Fits));

    public double PoorFits => Percent(_captures.Select(capture => capture.Estimate.Status == FitStatus.PoorFit));

    public double AzimuthsHeld =>
        Percent(Pairs.Select(pair => Holds(pair.User.Direction.Azimuth - pair.Truth.Azimuth, pair.User.AzimuthStandardError)));

    public double ElevationsHeld =>
        Percent(Pairs.Select(pair => Holds(pair.User.Direction.Elevation - pair.Truth.Elevation, pair.User.ElevationStandardError)));

    public double BearingsHeld => Percent(Pairs.Select(pair =>
        Holds(Angle.FromDegrees(Math.IEEERemainder((pair.User.Direction.Bearing - pair.Truth.Bearing).Degrees, 360)), pair.User.BearingStandardError)));

    /// <summary>Each true user of every capture with the estimate nearest to it, whether or not the count is right.</summary>
    private IEnumerable<(UserEstimate User, Direction Truth)> Pairs =>
        from capture in _captures
        where capture.Estimate.Users.Count > 0
        from truth in capture.Truth
        select (capture.Estimate.Users.MinBy(user => user.Direction.AngleTo(truth).Radians)!, truth);

    public static double Percent(IEnumerable<bool> outcomes) => outcomes.Average(outcome => outcome ? 100.0 : 0);

    private static bool IsCountRight((ChannelEstimate Estimate, IReadOnlyList<Direction> Truth) capture) =>
        capture.Estimate.Users.Count == capture.Truth.Count;

    private static bool Holds(Angle error, Angle? standardError) => Math.Abs(error.Radians) < IntervalWidth * standardError?.Radians;
}
