using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// Sets up a <see cref="Tracker"/>. Each <c>With</c> call returns a new builder. Time is counted in captures, which are
/// taken to be evenly spaced.
/// </summary>
public sealed class TrackerBuilder
{
    private const double HighestRateDegrees = 90;
    private const double LowestRateDegrees = 1e-6;

    private readonly AntennaArray _array;
    private readonly TrackSpace _space;
    private readonly TrackerSettings _settings;

    internal TrackerBuilder(AntennaArray array)
    {
        _array = array;
        _space = new TrackSpace(array);
        _settings = new TrackerSettings(_space.Beam);
    }

    private TrackerBuilder(TrackerBuilder original, TrackerSettings settings)
    {
        _array = original._array;
        _space = original._space;
        _settings = settings;
    }

    /// <summary>
    /// Sets how many captures must show a user before it becomes a track, and again after a long fade. The default is 3.
    /// </summary>
    public TrackerBuilder WithConfirmation(int captures)
    {
        Guard.Positive(captures, "The number of captures that confirm a track");
        return new(this, _settings with { Confirmation = captures });
    }

    /// <summary>Sets for how many captures in a row a track that is missed stays listed. The default is 3.</summary>
    public TrackerBuilder WithCoasting(int captures)
    {
        Guard.InRange(captures, 0, int.MaxValue, "The number of captures for which a track coasts");
        return new(this, _settings with { Coasting = captures });
    }

    /// <summary>
    /// Sets after how many missed captures in a row a track ends. Until then it gets its number back when its user
    /// returns, even if it is no longer listed. The default is 100, or one more than the coasting if that is more.
    /// </summary>
    public TrackerBuilder WithMemory(int captures)
    {
        Guard.InRange(captures, 0, int.MaxValue, "The number of captures for which a track is remembered");
        return new(this, _settings with { Memory = captures });
    }

    /// <summary>
    /// Sets the most that a user moves from one capture to the next. The default is the array's beamwidth, up to 10°.
    /// It need not be tight, since each track learns how lively its user is.
    /// </summary>
    public TrackerBuilder WithFastestRate(Angle perCapture)
    {
        Guard.InRange(
            perCapture.Degrees, LowestRateDegrees, HighestRateDegrees,
            "The fastest rate in degrees per capture", nameof(perCapture));
        return new(this, _settings with { FastestRate = perCapture.Radians });
    }

    /// <summary>
    /// Makes the tracks' bearings compass bearings. Estimates are still given as the array measures them.
    /// </summary>
    /// <param name="heading">The compass bearing in which the array's +x axis points.</param>
    /// <exception cref="InvalidOperationException">The array does not measure bearings.</exception>
    public TrackerBuilder WithHeading(Angle heading)
    {
        Guard.InRange(heading.Degrees, double.MinValue, double.MaxValue, "The heading in degrees", nameof(heading));
        return _array.MeasuresBearings
            ? new(this, _settings with { Heading = heading })
            : throw new InvalidOperationException(
                "A heading turns bearings, and this array measures none. Use AntennaArray.ForBearings.");
    }

    /// <summary>Makes a tracker with no tracks yet.</summary>
    /// <param name="estimator">
    /// Any estimator for this array. Give it a range of users that starts at 0 if users come and go.
    /// </param>
    public Tracker Build(IChannelEstimator estimator)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        if (estimator is IFollowingEstimator { Array: var other } && !IsSameArray(other))
        {
            throw new ArgumentException(
                $"The tracker is for a {_array}, and the estimator for a {other}. Start the tracker with the estimator's array.",
                nameof(estimator));
        }

        return new Tracker(estimator, _space, _settings);
    }

    private bool IsSameArray(AntennaArray other) =>
        other.Elements == _array.Elements
            && other.MeasuresBearings == _array.MeasuresBearings
            && other.HasGeometry(_array.Positions);
}
