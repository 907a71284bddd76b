namespace MimoVae.Channels;

/// <summary>
/// A direction in the array's frame. A plane lies in x–y and looks along z. A line lies along x, so its angle from broadside
/// is <see cref="Azimuth"/>, with <see cref="Uy"/> zero. Where the plane lies flat, z is up, and a source near the horizon has
/// a <see cref="Bearing"/>. The default value is boresight.
/// </summary>
public readonly record struct Direction
{
    /// <summary>Direction cosines that were rounded may be this much too long.</summary>
    private const double Rounding = 1e-6;

    private readonly Side _side;

    private Direction(double ux, double uy, Side side = Side.Front)
    {
        Ux = ux;
        Uy = uy;
        _side = side;
    }

    private enum Side
    {
        Front,
        Behind,

        /// <summary>The direction is a bearing alone.</summary>
        Horizon,
    }

    /// <summary>Straight ahead: broadside, for a line.</summary>
    public static Direction Boresight => default;

    /// <summary>The direction cosine along x: sin(azimuth)·cos(elevation).</summary>
    public double Ux { get; }

    /// <summary>The direction cosine along y: sin(elevation).</summary>
    public double Uy { get; }

    /// <summary>The direction cosine along z: cos(azimuth)·cos(elevation). It is negative behind the x–y plane.</summary>
    public double Uz
    {
        get
        {
            double height = _side == Side.Horizon ? 0 : Math.Sqrt(Math.Max(0, 1 - (Ux * Ux) - (Uy * Uy)));
            return _side == Side.Behind ? -height : height;
        }
    }

    /// <summary>
    /// The angle from boresight toward +x: within ±90° in front of the x–y plane, and up to ±180° behind it. For a line, the
    /// angle of arrival.
    /// </summary>
    public Angle Azimuth => Angle.FromRadians(Math.Atan2(Ux, Uz));

    /// <summary>The angle out of the x–z plane toward +y, within ±90°.</summary>
    public Angle Elevation => Angle.FromRadians(Math.Asin(Uy));

    /// <summary>The angle from +x, clockwise as seen from above (from +z), from 0° up to 360°.</summary>
    public Angle Bearing => Angle.FromRadians(Turns.Positive(Math.Atan2(-Uy, Ux)));

    /// <summary>Whether this is a bearing alone, as <see cref="FromBearing"/> makes.</summary>
    internal bool IsBearing => _side == Side.Horizon;

    internal Vector3D Vector => new(Ux, Uy, Uz);

    /// <summary>What users are sorted by: the bearing if that is all there is, and otherwise ux.</summary>
    internal double Order => IsBearing ? Bearing.Radians : Ux;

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
        Guard.InRange(length, 0, 1 + Rounding, "The length of the direction cosines (ux, uy)", nameof(ux));
        return length > 1 ? new(ux / length, uy / length) : new(ux, uy);
    }

    /// <summary>Makes the direction on the horizon at a bearing. The bearing may be any angle: −10° is 350°.</summary>
    public static Direction FromBearing(Angle bearing)
    {
        if (!double.IsFinite(bearing.Radians))
        {
            throw new ArgumentOutOfRangeException(nameof(bearing), $"A bearing must be finite; got {bearing}.");
        }

        (double sine, double cosine) = double.SinCosPi(bearing.Radians / Math.PI);
        return new(cosine, -sine, Side.Horizon);
    }

    /// <summary>Makes the direction in which a vector of any length points, anywhere on the sphere.</summary>
    public static Direction FromVector(double x, double y, double z)
    {
        double length = double.Hypot(double.Hypot(x, y), z);
        Guard.Positive(length, "The length of a direction's vector", nameof(x));
        return new(x / length, y / length, z < 0 ? Side.Behind : Side.Front);
    }

    /// <summary>The angle between two directions, along the sphere: the azimuths ±89° are 178° apart, and the bearings 359° and 1° are 2°.</summary>
    public Angle AngleTo(Direction other)
    {
        double chord = (Vector - other.Vector).Length;
        return Angle.FromRadians(2 * Math.Asin(Math.Min(1, chord / 2)));
    }

    /// <summary>The bearing if that is all there is; otherwise the azimuth, and the elevation unless it is zero.</summary>
    public override string ToString()
    {
        if (IsBearing)
        {
            return $"bearing {Bearing}";
        }

        return Uy == 0 ? Azimuth.ToString() : $"azimuth {Azimuth}, elevation {Elevation}";
    }
}
