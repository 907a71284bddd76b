namespace MimoVae.Channels;

/// <summary>
/// All directions. The coordinates are the azimuth, within ±π, and the elevation. A step is measured in radians along the
/// sphere, toward rising azimuth and rising elevation, so that the poles are places like any other.
/// </summary>
/// <param name="front">
/// If the elements lie in one tilted plane, its unit normal; otherwise null. Such an array answers a direction and its mirror
/// image alike, and the one on this side stands for both.
/// </param>
internal sealed class SphereSpace(Vector3D? front) : DirectionSpace(axes: 2, isCurved: true)
{
    /// <summary>A squared cosine stays above this, so that an angle's pole gives a huge variance and not 0/0.</summary>
    private const double LeastSquaredCosine = 1e-30;

    public override Sector Whole => Sector.Sphere;

    public Vector3D? Front => front;

    public override Coordinates Locate(Direction direction) => Of(direction.Vector);

    public override Direction ToDirection(Coordinates source)
    {
        Vector3D toward = Toward(source);
        return Direction.FromVector(toward.X, toward.Y, toward.Z);
    }

    public override Vector3D Toward(Coordinates source)
    {
        (double azimuthSine, double azimuthCosine) = Math.SinCos(source.U);
        (double elevationSine, double elevationCosine) = Math.SinCos(source.V);
        return new(azimuthSine * elevationCosine, elevationSine, azimuthCosine * elevationCosine);
    }

    public override Vector3D Tangent(Coordinates source, int axis) =>
        Toward(axis == 0 ? new(source.U + (Math.PI / 2), 0) : new(source.U, source.V + (Math.PI / 2)));

    /// <summary>The step follows a great circle.</summary>
    public override Coordinates Move(Coordinates source, Coordinates step)
    {
        double angle = step.Length;
        if (angle == 0)
        {
            return source;
        }

        Vector3D along = (step.U * Tangent(source, axis: 0)) + (step.V * Tangent(source, axis: 1));
        return Of((Math.Cos(angle) * Toward(source)) + (Math.Sin(angle) / angle * along));
    }

    public override Coordinates StepBetween(Coordinates from, Coordinates to)
    {
        if (from == to)
        {
            return default;
        }

        Vector3D target = Toward(to);
        var across = new Coordinates(target.Dot(Tangent(from, axis: 0)), target.Dot(Tangent(from, axis: 1)));
        double angle = Math.Atan2(across.Length, target.Dot(Toward(from)));
        return across.Length > 0 ? angle / across.Length * across : new(angle, 0);
    }

    public override Coordinates Normalise(Coordinates source)
    {
        if (front is { } normal && Toward(source).Dot(normal) is var height and < 0)
        {
            return Of(Toward(source) - (2 * height * normal));
        }

        return Math.Abs(source.U) <= Math.PI && Math.Abs(source.V) <= Math.PI / 2 ? source : Of(Toward(source));
    }

    public override double OrderOf(Coordinates source) => Toward(source).X;

    public override Coordinates Clamp(Sector sector, Coordinates source)
    {
        source = Normalise(source);
        if (sector.IsCone)
        {
            Coordinates fromBoresight = StepBetween(default, source);
            double share = sector.MaximumAzimuth.Radians / fromBoresight.Length;
            return share < 1 ? Move(default, share * fromBoresight) : source;
        }

        // The azimuth goes to the edge that is nearer round the circle.
        double middle = Centre(sector).U;
        double reach = sector.MaximumAzimuth.Radians - middle;
        double fromMiddle = Turns.Shortest(source.U - middle);
        double azimuth = Math.Abs(fromMiddle) > reach ? middle + Math.CopySign(reach, fromMiddle) : source.U;
        return new(azimuth, Math.Clamp(source.V, sector.MinimumElevation.Radians, sector.MaximumElevation.Radians));
    }

    public override Coordinates Centre(Sector sector) => new(
        (sector.MinimumAzimuth + sector.MaximumAzimuth).Radians / 2,
        (sector.MinimumElevation + sector.MaximumElevation).Radians / 2);

    public override string? Objection(Sector sector)
    {
        if (sector.IsOfBearings)
        {
            return Plane.Objection(sector);
        }

        bool isBehind = sector != Whole && front is { } normal && Toward(Centre(sector)).Dot(normal) < -OnEdge;
        return isBehind ? "The sector lies behind the plane of the elements. Give its mirror image, or leave it out." : null;
    }

    public override AngleVariances VariancesOf(Direction direction, DirectionCovariance covariance)
    {
        Coordinates source = Locate(direction);
        double squaredElevationCosine = Math.Max(1 - (direction.Uy * direction.Uy), LeastSquaredCosine);

        // The bearing changes by the move across it, over the distance from the z axis.
        double squaredDistance = Math.Max(1 - (direction.Uz * direction.Uz), LeastSquaredCosine);
        Vector3D across = Horizon.Tangent(Horizon.Locate(direction), axis: 0);
        var rates = new Coordinates(across.Dot(Tangent(source, axis: 0)), across.Dot(Tangent(source, axis: 1)));
        return new(
            Azimuth: covariance.Xx / squaredElevationCosine,
            Elevation: covariance.Yy,
            Bearing: covariance.VarianceOf(rates) / squaredDistance,
            Total: covariance.Trace);
    }

    private static Coordinates Of(Vector3D vector) =>
        new(Math.Atan2(vector.X, vector.Z), Math.Atan2(vector.Y, double.Hypot(vector.X, vector.Z)));
}
