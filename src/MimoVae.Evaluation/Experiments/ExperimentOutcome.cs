namespace MimoVae.Evaluation;

/// <summary>What a run of an experiment did.</summary>
/// <param name="Cells">The number of cells in the whole experiment.</param>
/// <param name="Computed">
/// The number that this run computed. The other finished ones were kept from earlier runs.
/// </param>
/// <param name="Pending">The number that other shards have yet to finish.</param>
/// <param name="Files">The paths of <c>results.csv</c> and the figures; empty while any cell is pending.</param>
public sealed record ExperimentOutcome(int Cells, int Computed, int Pending, IReadOnlyList<string> Files);
