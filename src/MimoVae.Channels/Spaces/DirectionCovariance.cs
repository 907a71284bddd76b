namespace MimoVae.Channels;

/// <summary>
/// The covariance of one source's error along the axes of its <see cref="DirectionSpace"/>. With one axis, only
/// <paramref name="Xx"/> is not zero.
/// </summary>
internal readonly record struct DirectionCovariance(double Xx, double Xy, double Yy)
{
    /// <summary>The mean square of the error's length.</summary>
    public double Trace => Xx + Yy;

    public static DirectionCovariance operator *(double factor, DirectionCovariance covariance) =>
        new(factor * covariance.Xx, factor * covariance.Xy, factor * covariance.Yy);

    public static DirectionCovariance operator +(DirectionCovariance left, DirectionCovariance right) =>
        new(left.Xx + right.Xx, left.Xy + right.Xy, left.Yy + right.Yy);

    /// <summary>The variance of a quantity that changes at these rates along the two axes.</summary>
    public double VarianceOf(Coordinates rates) => (rates.U * rates.U * Xx) + (2 * rates.U * rates.V * Xy) + (rates.V * rates.V * Yy);
}
