namespace MimoVae.Evaluation;

/// <summary>How far an experiment has come.</summary>
/// <param name="Fraction">The share of this run's cells that is done, 0 to 1.</param>
/// <param name="Cell">The name of the cell that is being computed.</param>
public sealed record ExperimentProgress(double Fraction, string Cell);
