using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>Turns a target's pose, rate and covariances into the angles of a <see cref="Track"/>.</summary>
internal static class TrackReport
{
    /// <summary>Toward a pole an angle's variance grows without limit, so a standard error stops at 90°.</summary>
    private const double MostRadians = Math.PI / 2;

    public static Track Of(TargetSet targets, int index, TrackSpace space, Angle? heading)
    {
        Target target = targets[index];
        Pose pose = target.Pose;
        Spread spread = targets.PositionSpreadOf(index) + LastingError.Of(target, space);
        Spread rateSpread = targets.RateSpreadOf(index);
        Offset rate = targets.RateOf(index);
        Offset? azimuth = space.HasAzimuth ? Gradient(AngleAxes.Azimuth(pose.Position)) : null;
        Offset? elevation = space.HasElevation ? Gradient(AngleAxes.Elevation(pose.Position)) : null;
        Offset? bearing = space.HasBearing ? Gradient(AngleAxes.Bearing(pose.Position)) : null;
        Direction direction = space.DirectionOf(pose);
        return new Track
        {
            Id = target.Id.GetValueOrDefault(),
            Status = target.Status,
            Direction = heading is { } turn ? Direction.FromBearing(direction.Bearing + turn) : direction,
            AzimuthStandardError = Error(azimuth),
            ElevationStandardError = Error(elevation),
            BearingStandardError = Error(bearing),
            AzimuthRate = Rate(azimuth),
            ElevationRate = Rate(elevation),
            BearingRate = Rate(bearing),
            Gains = target.Gains,
        };

        Offset Gradient(Vector3D axis) => pose.Project(AngleAxes.Gradient(axis));

        Angle? Error(Offset? gradient) => gradient is { } known ? Root(spread.VarianceOf(known)) : null;

        AngularRate? Rate(Offset? gradient) => gradient is { } known
            ? new AngularRate(Angle.FromRadians(rate.Dot(known)), Root(rateSpread.VarianceOf(known)))
            : null;
    }

    private static Angle Root(double variance) => Angle.FromRadians(Math.Min(Math.Sqrt(variance), MostRadians));
}
