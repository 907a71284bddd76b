namespace MimoVae.Channels;

/// <summary>Where an element sits in the array's plane, in wavelengths.</summary>
/// <param name="X">The position along x, the axis of a line.</param>
/// <param name="Y">The position along y.</param>
public readonly record struct ElementPosition(double X, double Y);
