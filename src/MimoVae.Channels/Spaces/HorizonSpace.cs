namespace MimoVae.Channels;

/// <summary>The directions in the x–y plane, all round. The one coordinate is the bearing, from 0 to 2π.</summary>
internal sealed class HorizonSpace() : DirectionSpace(axes: 1, isCurved: true)
{
    public override Sector Whole => Sector.AllRound;

    public override Coordinates Locate(Direction direction) => new(direction.Bearing.Radians, 0);

    public override Direction ToDirection(Coordinates source) => Direction.FromBearing(Angle.FromRadians(source.U));

    /// <summary>Seen from above, a bearing turns clockwise, and so from +x toward −y.</summary>
    public override Vector3D Toward(Coordinates source)
    {
        (double sine, double cosine) = Math.SinCos(source.U);
        return new(cosine, -sine, 0);
    }

    public override Vector3D Tangent(Coordinates source, int axis)
    {
        (double sine, double cosine) = Math.SinCos(source.U);
        return new(-sine, -cosine, 0);
    }

    public override Coordinates Move(Coordinates source, Coordinates step) => Normalise(source + step);

    public override Coordinates StepBetween(Coordinates from, Coordinates to) => new(Turns.Shortest(to.U - from.U), 0);

    public override Coordinates Normalise(Coordinates source) => new(Turns.Positive(source.U), 0);

    public override Coordinates Clamp(Sector sector, Coordinates source)
    {
        Coordinates centre = Centre(sector);
        double reach = (sector.MaximumAzimuth - sector.MinimumAzimuth).Radians / 2;
        double fromCentre = StepBetween(centre, source).U;
        return Math.Abs(fromCentre) > reach ? Move(centre, new(Math.CopySign(reach, fromCentre), 0)) : Normalise(source);
    }

    public override Coordinates Centre(Sector sector) =>
        Normalise(new((sector.MinimumAzimuth + sector.MaximumAzimuth).Radians / 2, 0));

    public override string? Objection(Sector sector) => sector.IsOfBearings
        ? null
        : "An array that measures bearings needs a sector of bearings: use Sector.FromBearings, or leave the sector out.";

    public override AngleVariances VariancesOf(Direction direction, DirectionCovariance covariance) =>
        new(Azimuth: null, Elevation: null, Bearing: covariance.Xx, Total: covariance.Xx);
}
