namespace MimoVae.Channels;

/// <summary>
/// The directions that users can come from: a range of azimuths and, for planar arrays, of elevations, or a cone round
/// boresight.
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

    /// <summary>The lowest azimuth: for a line, the lowest angle from broadside.</summary>
    public Angle MinimumAzimuth { get; }

    /// <summary>The highest azimuth: for a line, the highest angle from broadside.</summary>
    public Angle MaximumAzimuth { get; }

    /// <summary>The lowest elevation. A line ignores it.</summary>
    public Angle MinimumElevation { get; }

    /// <summary>The highest elevation. A line ignores it.</summary>
    public Angle MaximumElevation { get; }

    /// <summary>Whether the sector is the cone inside these limits, and not the whole of their ranges.</summary>
    public bool IsCone { get; private init; }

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
        return Contains(direction.Ux, array.IsPlanar ? direction.Uy : 0, array.IsPlanar);
    }

    /// <summary>The limits in degrees.</summary>
    public override string ToString() => IsCone ? $"within {MaximumAzimuth} of boresight"
        : MinimumAzimuth == MinimumElevation && MaximumAzimuth == MaximumElevation ? $"{MinimumAzimuth} to {MaximumAzimuth}"
        : $"azimuth {MinimumAzimuth} to {MaximumAzimuth}, elevation {MinimumElevation} to {MaximumElevation}";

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

    internal bool Contains(double ux, double uy, bool planar, double tolerance = 1e-9)
    {
        (double x, double y) = Clamp(ux, uy, planar);
        return Math.Abs(x - ux) <= tolerance && Math.Abs(y - uy) <= tolerance;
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
