using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>
/// A point on the unit sphere, with two axes that touch the sphere there. The axes travel with the point and do not
/// twist, so a constant rate along them follows a great circle. Nothing wraps at 360°, and no pole is special.
/// </summary>
/// <param name="Position">The unit vector toward the source.</param>
/// <param name="First">The first axis. A line's angle and a bearing move along it alone.</param>
/// <param name="Second">The second axis.</param>
internal readonly record struct Pose(Vector3D Position, Vector3D First, Vector3D Second)
{
    public Vector3D Axis(int axis) => axis == 0 ? First : Second;

    /// <summary>A vector's parts along the two axes.</summary>
    public Offset Project(Vector3D vector) => new(First.Dot(vector), Second.Dot(vector));

    /// <summary>The move that leads to a unit vector along the great circle.</summary>
    public Offset OffsetTo(Vector3D target)
    {
        Offset sideways = Project(target);
        double sine = sideways.Length;
        double angle = Math.Atan2(sine, Position.Dot(target));
        return sine > 0 ? (angle / sine) * sideways : new Offset(angle, 0);
    }

    /// <summary>The pose after a move along the great circle.</summary>
    public Pose Moved(Offset offset)
    {
        double angle = offset.Length;
        if (angle == 0)
        {
            return this;
        }

        // The move rotates the position toward the heading, and the heading away from the position.
        Offset share = (1 / angle) * offset;
        Vector3D heading = (share.First * First) + (share.Second * Second);
        (double sine, double cosine) = Math.SinCos(angle);
        Vector3D headingChange = ((cosine - 1) * heading) - (sine * Position);
        Vector3D position = (cosine * Position) + (sine * heading);
        Vector3D first = First + (share.First * headingChange);
        Vector3D second = Second + (share.Second * headingChange);

        // Rounding would otherwise build up over millions of moves.
        position = position.Normalised();
        first = first.Across(position).Normalised();
        return new Pose(position, first, second.Across(position).Across(first).Normalised());
    }

    /// <summary>The mirror image in the x–y plane.</summary>
    public Pose Mirrored() => new(Mirror(Position), Mirror(First), Mirror(Second));

    private static Vector3D Mirror(Vector3D vector) => vector with { Z = -vector.Z };
}
