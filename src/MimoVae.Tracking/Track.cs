using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// One user at one capture, as all the captures up to that one place it. An angle that the array does not measure has
/// no standard error and no rate.
/// </summary>
public sealed class Track
{
    internal Track()
    {
    }

    /// <summary>
    /// The number that the user keeps from capture to capture. Numbers count up from 0, and none is reused.
    /// </summary>
    public int Id { get; internal set; }

    /// <summary>What the capture showed of the user.</summary>
    public TrackStatus Status { get; internal init; }

    /// <summary>Where the user is.</summary>
    public Direction Direction { get; internal init; }

    /// <summary>The standard error of the azimuth: for a line, of the angle.</summary>
    public Angle? AzimuthStandardError { get; internal init; }

    /// <summary>The standard error of the elevation.</summary>
    public Angle? ElevationStandardError { get; internal init; }

    /// <summary>The standard error of the bearing.</summary>
    public Angle? BearingStandardError { get; internal init; }

    /// <summary>How fast the azimuth changes: for a line, the angle.</summary>
    public AngularRate? AzimuthRate { get; internal init; }

    /// <summary>How fast the elevation changes.</summary>
    public AngularRate? ElevationRate { get; internal init; }

    /// <summary>How fast the bearing changes. A positive rate is clockwise.</summary>
    public AngularRate? BearingRate { get; internal init; }

    /// <summary>The user's complex gain in each snapshot; empty if the estimator gave it none in this capture.</summary>
    public ReadOnlyMemory<Complex32> Gains { get; internal init; }

    /// <summary>The number and the direction.</summary>
    public override string ToString() => $"track {Id}: {Direction}";
}
