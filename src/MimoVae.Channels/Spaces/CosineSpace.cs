namespace MimoVae.Channels;

/// <summary>The directions in front of a line or a plane. The coordinates are the direction cosines ux and uy.</summary>
internal sealed class CosineSpace(int axes) : DirectionSpace(axes, isCurved: false)
{
    /// <summary>
    /// uz = √(1 − ux² − uy²) is infinitely steep on the horizon, and does not exist beyond it. So the root is rounded off where
    /// its argument is within about this of zero, which is 1.1° from the horizon.
    /// </summary>
    public const double HorizonRounding = 4e-4;

    /// <summary>The square of the elevation's cosine stays above this, so that the poles give a huge variance and not 0/0.</summary>
    private const double LeastSquaredCosine = 1e-30;

    public override Sector Whole => Sector.Full;

    public override Coordinates Locate(Direction direction) => new(direction.Ux, HasElevation ? direction.Uy : 0);

    public override Direction ToDirection(Coordinates source) => Direction.FromCosines(source.U, source.V);

    public override Vector3D Toward(Coordinates source) => new(source.U, source.V, Height(source).Uz);

    public override Vector3D Tangent(Coordinates source, int axis)
    {
        double fall = -2 * source[axis] * Height(source).Slope;
        return axis == 0 ? new(1, 0, fall) : new(0, 1, fall);
    }

    public override Coordinates Clamp(Sector sector, Coordinates source)
    {
        (double ux, double uy) = sector.Clamp(source.U, source.V, HasElevation);
        return new(ux, uy);
    }

    public override Coordinates Centre(Sector sector)
    {
        (double ux, double uy) = sector.Centre(HasElevation);
        return new(ux, uy);
    }

    public override string? Objection(Sector sector)
    {
        if (sector.IsOfBearings)
        {
            return "A sector of bearings needs an array that measures them: use ForBearings (--bearings).";
        }

        return sector == Sector.Sphere
            ? "A line or a plane cannot tell its front from its back. Use a sector within ±90°, or add elements off the plane."
            : null;
    }

    /// <summary>They follow from sin(elevation) = uy and sin(azimuth) = ux / cos(elevation), and are infinite on the horizon.</summary>
    public override AngleVariances VariancesOf(Direction direction, DirectionCovariance covariance)
    {
        double squaredCosine = Math.Max(1 - (direction.Uy * direction.Uy), LeastSquaredCosine);
        double tilt = direction.Ux * direction.Uy / squaredCosine;
        double azimuth = covariance.VarianceOf(new(1, tilt)) / (direction.Uz * direction.Uz);
        double elevation = covariance.Yy / squaredCosine;
        return new(azimuth, HasElevation ? elevation : null, Bearing: null, Total: (squaredCosine * azimuth) + elevation);
    }

    /// <summary>uz = √((q + √(q² + ε²))/2) with q = 1 − ux² − uy², and its derivative by q.</summary>
    private static (double Uz, double Slope) Height(Coordinates source)
    {
        double square = 1 - source.Dot(source);
        double rounded = Math.Sqrt((square * square) + (HorizonRounding * HorizonRounding));
        double uz = Math.Sqrt((square + rounded) / 2);
        return (uz, uz / (2 * rounded));
    }
}
