using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Makes directions from the fields of a result or truth file, and notes which kind the file holds.</summary>
/// <param name="path">The file.</param>
/// <param name="expected">What the file's angles stand for, if that is known.</param>
internal sealed class DirectionReader(string path, DirectionSpace? expected)
{
    /// <summary>Direction cosines that were rounded may reach a little beyond the unit circle.</summary>
    public const double LongestCosines = 1 + 1e-6;

    /// <summary>A unit vector that was rounded to two decimals is within this of a length of 1.</summary>
    private const double LengthTolerance = 0.02;

    private static readonly DirectionSpace s_sphere = new SphereSpace(front: null);

    /// <summary>What the directions so far were given in.</summary>
    public DirectionSpace Space { get; private set; } = DirectionSpace.Line;

    /// <summary>Notes that the file is ours and has the columns of bearings, which it may do without any user.</summary>
    public void ExpectBearings() => Space = Space == DirectionSpace.Line ? DirectionSpace.Horizon : Space;

    /// <summary>A direction from the fields that say the most; null if there are none. A field that is missing is NaN.</summary>
    public Direction? Read(int capture, Func<string, double> field)
    {
        Direction? direction = ReadAsGiven(capture, field);
        if (direction is { IsBearing: false } given && expected is HorizonSpace)
        {
            Space = expected;
            return Direction.FromBearing(given.Bearing);
        }

        return direction;
    }

    private static double ZeroIfMissing(double value) => double.IsNaN(value) ? 0 : value;

    private Direction? ReadAsGiven(int capture, Func<string, double> field)
    {
        double azimuth = field(ResultSchema.Angle);
        double elevation = field(ResultSchema.Elevation);
        var vector = new Vector3D(field(ResultSchema.Ux), field(ResultSchema.Uy), field(ResultSchema.Uz));
        if (!double.IsNaN(vector.Length))
        {
            // A line or a plane cannot tell its sides apart.
            return FromVector(capture, expected is CosineSpace ? vector with { Z = Math.Abs(vector.Z) } : vector);
        }

        // A table of angles from broadside may list compass bearings beside them. Our own results repeat the bearing as the angle.
        bool hasOtherDirection = !double.IsNaN(azimuth) || !double.IsNaN(vector.X);
        double bearing = field(ResultSchema.Bearing);
        if (!double.IsNaN(bearing) && (expected is HorizonSpace || !hasOtherDirection || (expected is null && bearing == azimuth)))
        {
            return FromBearing(capture, bearing);
        }

        if (!hasOtherDirection)
        {
            return null;
        }

        bool byCosines = !double.IsNaN(vector.X) && (double.IsNaN(azimuth) || !double.IsNaN(vector.Y));
        if (!byCosines && expected is HorizonSpace)
        {
            return FromBearing(capture, azimuth);
        }

        bool hasSecondAxis = !double.IsNaN(byCosines ? vector.Y : elevation);
        Space = hasSecondAxis && Space == DirectionSpace.Line ? DirectionSpace.Plane : Space;
        return byCosines
            ? FromCosines(capture, vector.X, ZeroIfMissing(vector.Y))
            : FromDegrees(capture, azimuth, ZeroIfMissing(elevation));
    }

    private Direction FromVector(int capture, Vector3D vector)
    {
        Space = s_sphere;
        return Math.Abs(vector.Length - 1) <= LengthTolerance
            ? Direction.FromVector(vector.X, vector.Y, vector.Z)
            : throw FileError.In(path, $"capture {capture} has the direction ({vector.X}, {vector.Y}, {vector.Z}), which is no unit vector.");
    }

    private Direction FromBearing(int capture, double degrees)
    {
        Space = DirectionSpace.Horizon;
        return Math.Abs(degrees) <= 360
            ? Direction.FromBearing(Angle.FromDegrees(degrees))
            : throw FileError.In(path, $"capture {capture} has a bearing of {degrees}°. Bearings run from 0° to 360°.");
    }

    private Direction FromCosines(int capture, double ux, double uy) => double.Hypot(ux, uy) <= LongestCosines
        ? Direction.FromCosines(ux, uy)
        : throw FileError.In(
            path,
            $"capture {capture} has the direction cosines ({ux}, {uy}), which lie outside the unit circle.");

    private Direction FromDegrees(int capture, double azimuth, double elevation)
    {
        if (expected is SphereSpace && Math.Abs(azimuth) <= 180 && Math.Abs(elevation) <= 90)
        {
            return expected.ToDirection(new(double.DegreesToRadians(azimuth), double.DegreesToRadians(elevation)));
        }

        foreach (double angle in (ReadOnlySpan<double>)[azimuth, elevation])
        {
            if (Math.Abs(angle) > 90)
            {
                throw FileError.In(
                    path,
                    $"capture {capture} has an angle of {angle}°. Angles run from −90° to 90° from broadside; convert one from endfire as 90° − angle.");
            }
        }

        return Direction.FromDegrees(azimuth, elevation);
    }
}
