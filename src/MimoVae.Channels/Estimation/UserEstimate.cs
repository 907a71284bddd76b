using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>One user's part of an estimate.</summary>
/// <param name="direction">Where the user is.</param>
/// <param name="gains">The user's complex gain in each snapshot; empty if the method has none.</param>
public sealed class UserEstimate(Direction direction, ReadOnlyMemory<Complex32> gains = default)
{
    /// <summary>Where the user is. For a line, the angle of arrival is its <see cref="Direction.Azimuth"/>.</summary>
    public Direction Direction { get; } = direction;

    /// <summary>The standard error of the azimuth, if the method states one.</summary>
    public Angle? AzimuthStandardError { get; init; }

    /// <summary>The standard error of the elevation, if the array is planar and the method states one.</summary>
    public Angle? ElevationStandardError { get; init; }

    /// <summary>The standard error of the bearing, if the array measures bearings or the whole sphere and the method states one.</summary>
    public Angle? BearingStandardError { get; init; }

    /// <summary>The complex gain in each snapshot, in the capture's units, as seen at the first element.</summary>
    public ReadOnlyMemory<Complex32> Gains { get; } = gains;

    /// <summary>The track that this user stands for in a file or a plot, if any.</summary>
    internal TrackMark? Mark { get; init; }

    /// <summary>The number or the place that a file gave this user within its capture.</summary>
    internal int NumberInFile { get; init; }

    /// <summary>The magnitude of the gain in one snapshot.</summary>
    public double PathGain(int snapshot) => Gain(snapshot).Magnitude;

    /// <summary>The phase of the gain in one snapshot, within ±180°.</summary>
    public Angle PathAngle(int snapshot) => Angle.FromRadians(Gain(snapshot).Phase);

    private System.Numerics.Complex Gain(int snapshot) => (uint)snapshot < (uint)Gains.Length
        ? Gains.Span[snapshot].ToComplex()
        : throw new ArgumentOutOfRangeException(nameof(snapshot), $"There is no gain for snapshot {snapshot}: the estimate holds {Gains.Length}, counted from 0. An estimate from a covariance holds none.");
}
