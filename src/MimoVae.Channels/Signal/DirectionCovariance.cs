namespace MimoVae.Channels;

/// <summary>The covariance of one source's direction cosines. For a line, only <paramref name="Xx"/> is not zero.</summary>
internal readonly record struct DirectionCovariance(double Xx, double Xy, double Yy)
{
    /// <summary>The mean square of the error's length.</summary>
    public double Trace => Xx + Yy;

    public static DirectionCovariance operator *(double factor, DirectionCovariance covariance) =>
        new(factor * covariance.Xx, factor * covariance.Xy, factor * covariance.Yy);

    public static DirectionCovariance operator +(DirectionCovariance left, DirectionCovariance right) =>
        new(left.Xx + right.Xx, left.Xy + right.Xy, left.Yy + right.Yy);

    /// <summary>The azimuth's variance, from sin(azimuth) = ux / cos(elevation). It is infinite on the horizon.</summary>
    public double AzimuthVariance(Direction direction)
    {
        double tilt = direction.Ux * direction.Uy / SquaredElevationCosine(direction);
        double variance = Xx + (2 * tilt * Xy) + (tilt * tilt * Yy);
        return variance / (direction.Uz * direction.Uz);
    }

    /// <summary>The elevation's variance, from sin(elevation) = uy.</summary>
    public double ElevationVariance(Direction direction) => Yy / SquaredElevationCosine(direction);

    /// <summary>The mean square of the angle between the estimate and the truth.</summary>
    public double TotalVariance(Direction direction) =>
        (SquaredElevationCosine(direction) * AzimuthVariance(direction)) + ElevationVariance(direction);

    /// <summary>It stays above zero, so that the poles give a huge variance and not 0/0.</summary>
    private static double SquaredElevationCosine(Direction direction) =>
        Math.Max(1 - (direction.Uy * direction.Uy), 1e-30);
}
