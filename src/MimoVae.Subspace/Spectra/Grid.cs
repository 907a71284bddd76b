using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>Evenly spaced directions, numbered row by row: index <c>y · Ux.Count + x</c>.</summary>
internal readonly record struct Grid(Axis Ux, Axis Uy)
{
    public int Count => Ux.Count * Uy.Count;

    /// <summary>The antennas' responses in these directions, if they have been computed.</summary>
    public SteeringTable? Table { get; init; }

    /// <summary>The steering vectors' squared norms, if they have been computed.</summary>
    public double[]? Norms { get; init; }

    public Coordinates this[int index] => new(Ux[index % Ux.Count], Uy[index / Ux.Count]);

    public static Grid Point(Coordinates place) => new(Axis.Point(place.U), Axis.Point(place.V));
}
