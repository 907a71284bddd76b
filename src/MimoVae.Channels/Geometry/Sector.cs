namespace MimoVae.Channels;

/// <summary>
/// The directions that users can come from: a range of azimuths and, for planar arrays, of elevations; a cone round
/// boresight; or a range of bearings.
/// </summary>
public sealed record Sector
{
    private readonly double _minimumSine;
    private readonly double _maximumSine;
    private readonly double _minimumUy;
    private readonly double _maximumUy;

    private Sector(Angle minimumAzimuth, Angle maximumAzimuth, Angle minimumElevation, Angle maximumElevation)
    {
        MinimumAzimuth = minimumAzimuth;
        MaximumAzimuth = maximumAzimuth;
        MinimumElevation = minimumElevation;
        MaximumElevation = maximumElevation;
        _minimumSine = Math.Sin(minimumAzimuth.Radians);
        _maximumSine = Math.Sin(maximumAzimuth.Radians);
        _minimumUy = Math.Sin(minimumElevation.Radians);
        _maximumUy = Math.Sin(maximumElevation.Radians);
    }

    /// <summary>Everything in front of the array: ±90°.</summary>
    public static Sector Full { get; } = FromDegrees(-90, 90);

    /// <summary>Every bearing, for an array that measures bearings.</summary>
    public static Sector AllRound { get; } = FromBearings(default, Angle.FromRadians(Math.Tau));

    /// <summary>Every direction, for an array whose elements do not lie in the x–y plane.</summary>
    public static Sector Sphere { get; } =
        new(Angle.FromRadians(-Math.PI), Angle.FromRadians(Math.PI), Full.MinimumElevation, Full.MaximumElevation);

    /// <summary>The lowest azimuth: for a line, the lowest angle from broadside. For bearings, the first one.</summary>
    public Angle MinimumAzimuth { get; }

    /// <summary>The highest azimuth: for a line, the highest angle from broadside. For bearings, the last one, which may pass 360°.</summary>
    public Angle MaximumAzimuth { get; }

    /// <summary>The lowest elevation. A line ignores it.</summary>
    public Angle MinimumElevation { get; }

    /// <summary>The highest elevation. A line ignores it.</summary>
    public Angle MaximumElevation { get; }

    /// <summary>Whether the sector is the cone inside these limits, and not the whole of their ranges.</summary>
    public bool IsCone { get; private init; }

    /// <summary>Whether the limits are bearings.</summary>
    internal bool IsOfBearings { get; private init; }

    /// <summary>Makes the sector of the bearings that run clockwise from one to another, such as from 300° to 60°.</summary>
    public static Sector FromBearings(Angle first, Angle last)
    {
        const double Rounding = 1e-9;
        double span = (last - first).Radians;
        if (!(Math.Abs(span) is > 0 and <= Math.Tau + Rounding))
        {
            throw new ArgumentException(
                $"A sector of bearings runs clockwise over at most 360°, such as from 300° to 60°; got {first} to {last}.");
        }

        bool isWhole = Math.Abs(span) > Math.Tau - Rounding;
        span = span > 0 ? span : span + Math.Tau;
        var start = Angle.FromRadians(isWhole ? 0 : Turns.Positive(first.Radians));
        return OfBearings(start, start + Angle.FromRadians(isWhole ? Math.Tau : span));
    }

    /// <summary>Makes the sector of all directions within an angle of boresight, up to 90°.</summary>
    public static Sector Cone(Angle offBoresight)
    {
        var opposite = Angle.FromRadians(-offBoresight.Radians);
        return FromAngles(opposite, offBoresight, opposite, offBoresight) with { IsCone = true };
    }

    /// <summary>Makes a sector from degrees within ±90°. For a planar array, the limits hold for azimuth and elevation alike.</summary>
    public static Sector FromDegrees(double minimum, double maximum) => FromDegrees(minimum, maximum, minimum, maximum);

    /// <summary>Makes a planar array's sector from degrees within ±90°.</summary>
    public static Sector FromDegrees(double minimumAzimuth, double maximumAzimuth, double minimumElevation, double maximumElevation) =>
        FromAngles(
            Angle.FromDegrees(minimumAzimuth), Angle.FromDegrees(maximumAzimuth),
            Angle.FromDegrees(minimumElevation), Angle.FromDegrees(maximumElevation));

    /// <summary>Whether a direction lies in the sector, edges included. For a line, only the azimuth counts.</summary>
    public bool Contains(Direction direction, AntennaArray array)
    {
        ArgumentNullException.ThrowIfNull(array);
        DirectionSpace space = array.Signal.Space;
        return (space.IsCurved || direction.Uz >= 0) && space.Contains(this, space.Locate(direction));
    }

    /// <summary>The limits in degrees.</summary>
    public override string ToString() => this == AllRound ? "all round"
        : IsOfBearings ? $"bearings from {MinimumAzimuth} clockwise to {Direction.FromBearing(MaximumAzimuth).Bearing}"
        : this == Sphere ? "the whole sphere"
        : IsCone ? $"within {MaximumAzimuth} of boresight"
        : MinimumAzimuth == MinimumElevation && MaximumAzimuth == MaximumElevation ? $"{MinimumAzimuth} to {MaximumAzimuth}"
        : $"azimuth {MinimumAzimuth} to {MaximumAzimuth}, elevation {MinimumElevation} to {MaximumElevation}";

    /// <summary>The sector of bearings with exactly these limits, as a model stores them.</summary>
    internal static Sector OfBearings(Angle first, Angle last) =>
        first.Radians is >= 0 and < Math.Tau && last > first && (last - first).Radians <= Math.Tau
            ? new(first, last, default, default) { IsOfBearings = true }
            : throw new ArgumentException($"The bearings from {first} to {last} make no sector.");

    internal static Sector FromAngles(Angle minimumAzimuth, Angle maximumAzimuth, Angle minimumElevation, Angle maximumElevation)
    {
        Check(minimumAzimuth, maximumAzimuth);
        Check(minimumElevation, maximumElevation);
        return new(minimumAzimuth, maximumAzimuth, minimumElevation, maximumElevation);

        static void Check(Angle minimum, Angle maximum)
        {
            if (!(minimum.Degrees >= -90 && minimum.Degrees < maximum.Degrees && maximum.Degrees <= 90))
            {
                throw new ArgumentException($"A sector runs from a lower to a higher angle within ±90° of broadside, such as -60° to 60°; got {minimum} to {maximum}.");
            }
        }
    }

    /// <summary>Moves direction cosines onto the sector's edge where they lie outside it.</summary>
    internal (double Ux, double Uy) Clamp(double ux, double uy, bool planar)
    {
        if (!planar)
        {
            return (Math.Clamp(ux, _minimumSine, _maximumSine), 0);
        }

        if (IsCone)
        {
            double share = Math.Min(1, _maximumSine / Math.Sqrt((ux * ux) + (uy * uy)));
            return (share * ux, share * uy);
        }

        uy = Math.Clamp(uy, _minimumUy, _maximumUy);
        double cosine = Math.Sqrt(1 - (uy * uy));
        return (Math.Clamp(ux, _minimumSine * cosine, _maximumSine * cosine), uy);
    }

    /// <summary>The sector's middle, in direction cosines.</summary>
    internal (double Ux, double Uy) Centre(bool planar)
    {
        double uy = planar ? (_minimumUy + _maximumUy) / 2 : 0;
        return ((_minimumSine + _maximumSine) / 2 * Math.Sqrt(1 - (uy * uy)), uy);
    }
}
