namespace MimoVae.Inference;

/// <summary>The AoA network's output.</summary>
/// <param name="Masses">A row for each sub-cell and a column for each cell.</param>
/// <param name="Total">The sum of the masses.</param>
internal readonly record struct Density(FloatRows Masses, double Total);
