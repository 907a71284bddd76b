namespace MimoVae.Channels;

/// <summary>Where an element sits in the array's plane, in wavelengths.</summary>
/// <param name="X">The position along x, the axis of a line.</param>
/// <param name="Y">The position along y.</param>
public readonly record struct ElementPosition(double X, double Y)
{
    /// <summary>The distance from the origin.</summary>
    internal double Length => Math.Sqrt((X * X) + (Y * Y));

    /// <summary>The position along x for axis 0, and along y for axis 1.</summary>
    internal double Along(int axis) => axis == 0 ? X : Y;

    /// <summary>The baseline that leads from another position to this one.</summary>
    internal ElementPosition RelativeTo(ElementPosition origin) => new(X - origin.X, Y - origin.Y);
}
