namespace MimoVae.Channels;

/// <summary>
/// A source's parameters. Unlike a <see cref="Direction"/> they may lie beyond the horizon, as a grid's corners do.
/// </summary>
/// <param name="Ux">The direction cosine along x, which is axis 0.</param>
/// <param name="Uy">The direction cosine along y, which is axis 1. It is zero for a line.</param>
internal readonly record struct DirectionCosines(double Ux, double Uy)
{
    public double Length => Math.Sqrt(Dot(this));

    public double this[int axis] => axis == 0 ? Ux : Uy;

    public static DirectionCosines operator +(DirectionCosines left, DirectionCosines right) =>
        new(left.Ux + right.Ux, left.Uy + right.Uy);

    public static DirectionCosines operator -(DirectionCosines left, DirectionCosines right) =>
        new(left.Ux - right.Ux, left.Uy - right.Uy);

    public static DirectionCosines operator *(double factor, DirectionCosines cosines) =>
        new(factor * cosines.Ux, factor * cosines.Uy);

    public static DirectionCosines Of(Direction direction) => new(direction.Ux, direction.Uy);

    public static DirectionCosines[] Of(IEnumerable<Direction> directions) => [.. directions.Select(Of)];

    /// <summary>A move along one axis.</summary>
    public static DirectionCosines Along(int axis, double distance) => axis == 0 ? new(distance, 0) : new(0, distance);

    public double Dot(DirectionCosines other) => (Ux * other.Ux) + (Uy * other.Uy);
}
