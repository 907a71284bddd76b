namespace MimoVae.Channels;

/// <summary>
/// A source's place in a <see cref="DirectionSpace"/>, or a step from one place to another. On a line or a plane they are
/// the direction cosines ux and uy, which may lie beyond the horizon, as a grid's corners do. In a curved space they are
/// angles in radians.
/// </summary>
/// <param name="U">The coordinate along axis 0.</param>
/// <param name="V">The coordinate along axis 1. It is zero in a space with one axis.</param>
internal readonly record struct Coordinates(double U, double V)
{
    public double Length => Math.Sqrt(Dot(this));

    public double this[int axis] => axis == 0 ? U : V;

    public static Coordinates operator +(Coordinates left, Coordinates right) => new(left.U + right.U, left.V + right.V);

    public static Coordinates operator -(Coordinates left, Coordinates right) => new(left.U - right.U, left.V - right.V);

    public static Coordinates operator *(double factor, Coordinates step) => new(factor * step.U, factor * step.V);

    /// <summary>A step along one axis.</summary>
    public static Coordinates Along(int axis, double distance) => axis == 0 ? new(distance, 0) : new(0, distance);

    public double Dot(Coordinates other) => (U * other.U) + (V * other.V);
}
