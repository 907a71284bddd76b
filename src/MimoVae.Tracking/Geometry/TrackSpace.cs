using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>The part of the unit sphere on which an array's sources move, and how finely the array divides it.</summary>
internal sealed class TrackSpace
{
    /// <summary>An evenly filled aperture of length L has the variance L²/12.</summary>
    private const double SquaredLengthPerVariance = 12;

    /// <summary>
    /// No error counts as smaller than this variance, in radians squared. Single precision resolves no more.
    /// </summary>
    private const double LeastVariance = 1e-14;

    private readonly DirectionSpace _space;

    /// <summary>The rows of the positions' 3×3 covariance, scaled to the square of an aperture in wavelengths.</summary>
    private readonly Vector3D[] _aperture;

    public TrackSpace(AntennaArray array)
    {
        _space = array.Signal.Space;
        Vector3D[] positions = [.. array.Positions.Select(position => position.Vector)];
        Vector3D centre = Mean(positions);
        Vector3D[] offsets = [.. positions.Select(position => position - centre)];
        _aperture = [Row(offset => offset.X), Row(offset => offset.Y), Row(offset => offset.Z)];
        double longest = Math.Sqrt(Math.Max(_aperture[0].X, Math.Max(_aperture[1].Y, _aperture[2].Z)));
        Beam = Math.Min(1, 1 / longest);
        CalibrationError = array.Calibration?.DirectionError ?? default;

        Vector3D Row(Func<Vector3D, double> part) =>
            SquaredLengthPerVariance * Mean([.. offsets.Select(offset => part(offset) * offset)]);
    }

    /// <summary>The number of a pose's axes along which a source moves.</summary>
    public int Axes => _space.Axes;

    /// <summary>The width of the array's narrowest beam, in radians.</summary>
    public double Beam { get; }

    /// <summary>
    /// The error that the array's calibration leaves in every capture alike, in the estimators' coordinates.
    /// </summary>
    public DirectionCovariance CalibrationError { get; }

    public bool HasElevation => _space.HasElevation;

    public bool HasAzimuth => _space != DirectionSpace.Horizon;

    public bool HasBearing => _space.IsCurved;

    /// <summary>The unit vector toward a direction, less what the array cannot measure of it.</summary>
    public Vector3D PositionOf(Direction direction) =>
        Axes > 1 ? direction.Vector : _space.ToDirection(_space.Locate(direction)).Vector;

    public Pose PoseAt(Direction direction)
    {
        Vector3D position = PositionOf(direction);
        Vector3D first = _space.Tangent(_space.Locate(direction), axis: 0).Across(position).Normalised();
        return new Pose(position, first, position.Cross(first));
    }

    /// <summary>Moves a pose. A line or a plane sees a source that passes behind it as one that turns back.</summary>
    public Pose Move(in Pose pose, Offset offset)
    {
        Pose moved = pose.Moved(offset);
        return !_space.IsCurved && moved.Position.Z < 0 ? moved.Mirrored() : moved;
    }

    public Direction DirectionOf(in Pose pose)
    {
        (double x, double y, double z) = pose.Position;
        if (!_space.IsCurved)
        {
            return Direction.FromCosines(x, HasElevation ? y : 0);
        }

        return HasElevation ? Direction.FromVector(x, y, z) : Direction.FromBearing(Angle.FromRadians(Math.Atan2(-y, x)));
    }

    /// <summary>The distance between two unit vectors in beams. Methods begin to merge sources below about one.</summary>
    public double BeamsApart(Vector3D first, Vector3D second)
    {
        Vector3D gap = first - second;
        var weighted = new Vector3D(_aperture[0].Dot(gap), _aperture[1].Dot(gap), _aperture[2].Dot(gap));
        return Math.Sqrt(Math.Max(0, gap.Dot(weighted)));
    }

    /// <summary>The same variance along each axis that is used.</summary>
    public Spread Round(double variance) => new(variance, 0, Axes > 1 ? variance : 0);

    /// <summary>A user's standard errors along a pose's axes; null if they are not stated, zero or not finite.</summary>
    public Spread? StatedSpread(UserEstimate user, in Pose pose)
    {
        Vector3D position = user.Direction.Vector;
        Spread? spread = HasAzimuth
            ? Along(pose, AngleAxes.Azimuth(position), user.AzimuthStandardError)
            : Along(pose, AngleAxes.Bearing(position), user.BearingStandardError);
        if (HasElevation)
        {
            spread += Along(pose, AngleAxes.Elevation(position), user.ElevationStandardError);
        }

        return spread is { IsUsable: true } ? spread + Round(LeastVariance) : null;
    }

    /// <summary>
    /// What a step from a direction, in the estimators' coordinates, is along the axes of a pose near it.
    /// </summary>
    public StepMap StepsAt(Direction direction, in Pose pose)
    {
        Coordinates source = _space.Locate(direction);
        Offset first = pose.Project(_space.Tangent(source, axis: 0));
        if (Axes == 1)
        {
            return new StepMap(new Offset(first.First, 0), default);
        }

        Offset second = pose.Project(_space.Tangent(source, axis: 1));
        return new StepMap(new Offset(first.First, second.First), new Offset(first.Second, second.Second));
    }

    private static Vector3D Mean(Vector3D[] vectors) => (1.0 / vectors.Length) * vectors.Aggregate((sum, next) => sum + next);

    private Spread? Along(in Pose pose, Vector3D axis, Angle? standardError)
    {
        if (standardError is not { Radians: > 0 and < double.PositiveInfinity } error)
        {
            return null;
        }

        Offset deviation = error.Radians * pose.Project(axis);
        return Spread.Along(Axes > 1 ? deviation : deviation with { Second = 0 });
    }
}
