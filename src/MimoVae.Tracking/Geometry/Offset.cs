namespace MimoVae.Tracking;

/// <summary>A move in radians along the two axes of a <see cref="Pose"/>. Angles and bearings use only the first.</summary>
internal readonly record struct Offset(double First, double Second)
{
    public double Length => Math.Sqrt(Dot(this));

    public double this[int axis] => axis == 0 ? First : Second;

    public static Offset operator +(Offset left, Offset right) => new(left.First + right.First, left.Second + right.Second);

    public static Offset operator -(Offset left, Offset right) => new(left.First - right.First, left.Second - right.Second);

    public static Offset operator *(double factor, Offset offset) => new(factor * offset.First, factor * offset.Second);

    public double Dot(Offset other) => (First * other.First) + (Second * other.Second);
}
