namespace MimoVae.Tracking;

/// <summary>
/// The covariance of an <see cref="Offset"/>. Where only the first axis is used, the other entries are zero.
/// </summary>
internal readonly record struct Spread(double First, double Cross, double Second)
{
    /// <summary>The larger of the axes' variances.</summary>
    public double Largest => Math.Max(First, Second);

    /// <summary>Whether it can stand for an error. No measurement is exact, and none is infinitely bad.</summary>
    public bool IsUsable => Largest > 0 && double.IsFinite(First + Cross + Second);

    /// <summary>The determinant, over the axes that are used.</summary>
    public double Determinant => Second == 0 ? First : (First * Second) - (Cross * Cross);

    public double this[int row, int column] => row != column ? Cross : row == 0 ? First : Second;

    public static Spread operator +(Spread left, Spread right) =>
        new(left.First + right.First, left.Cross + right.Cross, left.Second + right.Second);

    public static Spread operator *(double factor, Spread spread) =>
        new(factor * spread.First, factor * spread.Cross, factor * spread.Second);

    /// <summary>The covariance of an error that lies along one offset, and has that as its standard deviation.</summary>
    public static Spread Along(Offset deviation) =>
        new(deviation.First * deviation.First, deviation.First * deviation.Second, deviation.Second * deviation.Second);

    /// <summary>gᵀ·Σ·g: the variance of a quantity with the gradient g.</summary>
    public double VarianceOf(Offset gradient) =>
        (First * gradient.First * gradient.First)
        + (2 * Cross * gradient.First * gradient.Second)
        + (Second * gradient.Second * gradient.Second);

    /// <summary>eᵀ·Σ⁻¹·e: the square of an error's length in standard deviations.</summary>
    public double SquaredDeviations(Offset error) => Second == 0
        ? error.First * error.First / First
        : new Spread(Second, -Cross, First).VarianceOf(error) / Determinant;
}
