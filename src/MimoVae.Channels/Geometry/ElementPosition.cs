namespace MimoVae.Channels;

/// <summary>Where an element sits, in wavelengths.</summary>
/// <param name="X">The position along x, the axis of a line.</param>
/// <param name="Y">The position along y.</param>
public readonly record struct ElementPosition(double X, double Y)
{
    /// <summary>Makes a position off the x–y plane.</summary>
    public ElementPosition(double x, double y, double z)
        : this(x, y) => Z = z;

    /// <summary>The position along z: toward boresight, which is up for an array that lies flat.</summary>
    public double Z { get; init; }

    /// <summary>The distance from the origin.</summary>
    internal double Length => Vector.Length;

    internal Vector3D Vector => new(X, Y, Z);

    /// <summary>The position along x for axis 0, along y for axis 1, and along z for axis 2.</summary>
    internal double Along(int axis) => Vector[axis];

    /// <summary>The baseline that leads from another position to this one.</summary>
    internal ElementPosition RelativeTo(ElementPosition origin) => new(X - origin.X, Y - origin.Y, Z - origin.Z);
}
