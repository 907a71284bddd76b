namespace MimoVae.Channels;

/// <summary>
/// A direction in front of an array that lies in the x–y plane and looks along z. A line lies along x, so its angle from
/// broadside is <see cref="Azimuth"/>, with <see cref="Uy"/> zero. The default value is boresight.
/// </summary>
public readonly record struct Direction
{
    private Direction(double ux, double uy) => (Ux, Uy) = (ux, uy);

    /// <summary>Straight ahead: broadside, for a line.</summary>
    public static Direction Boresight => default;

    /// <summary>The direction cosine along x: sin(azimuth)·cos(elevation).</summary>
    public double Ux { get; }

    /// <summary>The direction cosine along y: sin(elevation).</summary>
    public double Uy { get; }

    /// <summary>The angle from boresight toward +x, within ±90°. For a line, the angle of arrival.</summary>
    public Angle Azimuth => Angle.FromRadians(Math.Atan2(Ux, Uz));

    /// <summary>The angle out of the x–z plane toward +y, within ±90°.</summary>
    public Angle Elevation => Angle.FromRadians(Math.Asin(Uy));

    internal double Uz => Math.Sqrt(Math.Max(0, 1 - (Ux * Ux) - (Uy * Uy)));

    /// <summary>Makes a direction from its azimuth and, for a planar array, its elevation, each within ±90°.</summary>
    public static Direction FromAngles(Angle azimuth, Angle elevation = default)
    {
        Guard.InRange(azimuth.Degrees, -90, 90, "The azimuth in degrees from broadside", nameof(azimuth));
        Guard.InRange(elevation.Degrees, -90, 90, "The elevation in degrees", nameof(elevation));
        return new(Math.Sin(azimuth.Radians) * Math.Cos(elevation.Radians), Math.Sin(elevation.Radians));
    }

    /// <summary>Makes a direction from its azimuth and, for a planar array, its elevation, in degrees within ±90°.</summary>
    public static Direction FromDegrees(double azimuth, double elevation = 0) =>
        FromAngles(Angle.FromDegrees(azimuth), Angle.FromDegrees(elevation));

    /// <summary>Makes a direction from direction cosines, with ux² + uy² at most 1.</summary>
    public static Direction FromCosines(double ux, double uy = 0)
    {
        double length = Math.Sqrt((ux * ux) + (uy * uy));
        Guard.InRange(length, 0, 1 + 1e-6, "The length of the direction cosines (ux, uy)", nameof(ux));
        return length > 1 ? new(ux / length, uy / length) : new(ux, uy);
    }

    /// <summary>The angle between two directions. It never wraps: +89° and −89° are 178° apart.</summary>
    public Angle AngleTo(Direction other)
    {
        double x = Ux - other.Ux, y = Uy - other.Uy, z = Uz - other.Uz;
        return Angle.FromRadians(2 * Math.Asin(Math.Min(1, Math.Sqrt((x * x) + (y * y) + (z * z)) / 2)));
    }

    /// <summary>The azimuth, and the elevation unless it is zero.</summary>
    public override string ToString() => Uy == 0 ? Azimuth.ToString() : $"azimuth {Azimuth}, elevation {Elevation}";
}
