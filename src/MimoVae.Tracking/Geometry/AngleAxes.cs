using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>How a unit vector u moves when one of its angles grows by a radian, and the others stay.</summary>
internal static class AngleAxes
{
    /// <summary>
    /// At a pole an angle has no direction. This floor gives it a huge standard error there, and not 0/0.
    /// </summary>
    private const double LeastSquaredLength = 1e-24;

    /// <summary>The azimuth is atan2(x, z).</summary>
    public static Vector3D Azimuth(Vector3D u) => new(u.Z, 0, -u.X);

    /// <summary>The elevation is asin(y).</summary>
    public static Vector3D Elevation(Vector3D u)
    {
        Vector3D upward = u.Cross(Azimuth(u));
        return (1 / Math.Sqrt(Math.Max(upward.Dot(upward), LeastSquaredLength))) * upward;
    }

    /// <summary>The bearing is atan2(−y, x).</summary>
    public static Vector3D Bearing(Vector3D u) => new(u.Y, -u.X, 0);

    /// <summary>The gradient of the angle that has this axis: how fast the angle grows as u moves.</summary>
    public static Vector3D Gradient(Vector3D axis) => (1 / Math.Max(axis.Dot(axis), LeastSquaredLength)) * axis;
}
