using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>The operations that build perpendicular axes.</summary>
internal static class VectorAlgebra
{
    public static Vector3D Cross(this Vector3D left, Vector3D right) => new(
        (left.Y * right.Z) - (left.Z * right.Y),
        (left.Z * right.X) - (left.X * right.Z),
        (left.X * right.Y) - (left.Y * right.X));

    public static Vector3D Normalised(this Vector3D vector) => (1 / vector.Length) * vector;

    /// <summary>The vector less its part along a unit vector.</summary>
    public static Vector3D Across(this Vector3D vector, Vector3D unit) => vector - (vector.Dot(unit) * unit);
}
