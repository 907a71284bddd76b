using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// Follows moving users from capture to capture, and gives each a lasting number. It holds the state of one stream of
/// captures, so it is not thread-safe. Several trackers may share an estimator.
/// </summary>
public sealed class Tracker
{
    private readonly IChannelEstimator _estimator;
    private readonly TrackSpace _space;
    private readonly Angle? _heading;
    private readonly TargetSet _targets;
    private readonly Roster _roster;
    private readonly PeakUpdate _peakUpdate;
    private readonly FollowingUpdate? _followingUpdate;

    /// <summary>The number of the latest capture.</summary>
    private long _number = -1;

    internal Tracker(IChannelEstimator estimator, TrackSpace space, TrackerSettings settings)
    {
        _estimator = estimator;
        _space = space;
        _heading = settings.Heading;
        _targets = new TargetSet(space, settings.FastestRate);
        _roster = new Roster(_targets, settings);
        _peakUpdate = new PeakUpdate(space, _targets);
        _followingUpdate = estimator is IFollowingEstimator { UsesForecasts: true } following
            ? new(following, space, _targets)
            : null;
    }

    /// <summary>
    /// Whether the estimator uses the predictions. If not, the captures may as well be estimated in parallel.
    /// </summary>
    internal bool GuidesEstimator => _followingUpdate is not null;

    internal TargetSet Targets => _targets;

    /// <summary>Starts to set up a tracker for an array.</summary>
    public static TrackerBuilder For(AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new TrackerBuilder(array);
    }

    /// <summary>
    /// Estimates the next capture, and returns the tracks after it. A trained model's managed estimator and maximum
    /// likelihood start from the tracks' predictions, unless refinement is off.
    /// </summary>
    /// <exception cref="ArgumentException">The estimator refused the capture, which then counts as skipped.</exception>
    public TrackedCapture Update(Capture capture)
    {
        ArgumentNullException.ThrowIfNull(capture);
        Advance(captures: 1);
        if (_followingUpdate is null)
        {
            return CorrectByPeaks(_estimator.Estimate(capture));
        }

        if (!_followingUpdate.TryApply(capture, out ChannelEstimate estimate))
        {
            return CorrectByPeaks(estimate);
        }

        _targets.MakeCorrections();
        _roster.Review();
        return Report(estimate);
    }

    /// <summary>
    /// The same for a next capture that was estimated elsewhere, such as from a covariance or in a batch.
    /// </summary>
    public TrackedCapture Update(ChannelEstimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        Guard.InRange(estimate.Users.Count, 0, Limits.Users, "The number of users", nameof(estimate));
        Advance(captures: 1);
        return CorrectByPeaks(estimate);
    }

    /// <summary>
    /// Passes over captures that were dropped, and returns the predictions for the last of them. They do not count as
    /// misses, so a track ends only if its direction becomes too uncertain.
    /// </summary>
    public TrackedCapture Skip(long captures = 1)
    {
        Guard.Positive(captures, "The number of captures to skip");
        Advance(captures);
        _roster.RemoveEnded();
        return Report(estimate: null);
    }

    /// <summary>
    /// Tracks a recording as it is enumerated, with one result for each capture. Each result waits until later captures
    /// have settled it, so a track is listed from its first sighting to its last, and through every fade between them.
    /// </summary>
    /// <param name="captures">The captures in order; null stands for one that was dropped.</param>
    public IEnumerable<TrackedCapture> Follow(IEnumerable<Capture?> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        return WithHindsight(captures.Select(capture => capture is null ? Skip() : Update(capture)));
    }

    /// <summary>Settles this tracker's results, which must be made one by one as they are enumerated.</summary>
    internal IEnumerable<TrackedCapture> WithHindsight(IEnumerable<TrackedCapture> results)
    {
        var hindsight = new Hindsight(this);
        foreach (TrackedCapture settled in results.SelectMany(hindsight.Add))
        {
            yield return settled;
        }

        foreach (TrackedCapture settled in hindsight.Finish())
        {
            yield return settled;
        }
    }

    /// <summary>A target as it is now, whether or not the latest result lists it.</summary>
    internal Track TrackOf(int index, TrackedCapture latest)
    {
        foreach (Track listed in latest.Tracks)
        {
            if (listed.Id == _targets[index].Id)
            {
                return listed;
            }
        }

        return TrackReport.Of(_targets, index, _space, _heading);
    }

    private void Advance(long captures)
    {
        _number += captures;
        _targets.Advance(captures);
    }

    private TrackedCapture CorrectByPeaks(ChannelEstimate estimate)
    {
        _peakUpdate.Apply(estimate, _number);
        _roster.Review();
        return Report(estimate);
    }

    private TrackedCapture Report(ChannelEstimate? estimate)
    {
        var tracks = new List<Track>(_targets.Count);
        for (int index = 0; index < _targets.Count; index++)
        {
            if (_roster.IsListed(_targets[index]))
            {
                tracks.Add(TrackReport.Of(_targets, index, _space, _heading));
            }
        }

        tracks.Sort(static (first, second) => first.Id - second.Id);
        return new TrackedCapture(_number, tracks, estimate);
    }
}
