namespace MimoVae.Evaluation;

/// <summary>One row of the scaling experiment.</summary>
/// <param name="Rung">The size of the problem.</param>
/// <param name="Run">The training; null for a method that needs none.</param>
/// <param name="Row">The method's scores.</param>
internal sealed record LadderResult(Rung Rung, LadderRun? Run, ComparisonRow Row)
{
    public IEnumerable<(string Name, object? Value)> Columns() =>
    [
        ("scenario", Rung.Scene.Name),
        .. ComparisonResult.Columns(Row),
        ("elements", Rung.Elements),
        ("users", Rung.Users),
        ("snapshots", Rung.Snapshots),
        ("width", Run?.Width),
        ("seed", Run?.Seed),
        ("training_captures", Run?.Schedule.Captures),
        ("init_epochs", Run?.Schedule.InitializationEpochs),
        ("epochs", Run?.Schedule.ElboEpochs),
        ("batch_size", Run?.Schedule.BatchSize),
        ("learning_rate", Run?.Schedule.LearningRate),
        ("cool_down", Run?.Schedule.CoolDown),
        ("pseudo_labels", Run?.Schedule.PseudoLabels.ToString()),
        ("fine_tuning_epochs", Run?.FineTunings.Sum(stage => stage.InitializationEpochs + stage.ElboEpochs)),
    ];
}
