using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>How long and how fast a pair of ResNet-18s trains.</summary>
/// <param name="Captures">The training captures.</param>
/// <param name="InitializationEpochs">The most epochs on the pseudo-labels.</param>
/// <param name="ElboEpochs">The most epochs on the ELBO.</param>
/// <param name="BatchSize">The captures in a step.</param>
/// <param name="LearningRate">Adam's rate before the cool-down.</param>
internal sealed record LadderSchedule(
    int Captures, int InitializationEpochs, int ElboEpochs, int BatchSize, double LearningRate)
{
    /// <summary>The paper's recipe.</summary>
    public static LadderSchedule Published { get; } = new(40_000, 200, 800, BatchSize: 128, LearningRate: 1e-4)
    {
        CoolDown = 0,
    };

    /// <summary>A few steps, which only show that a run works.</summary>
    public static LadderSchedule Quick { get; } = new(100, 1, 1, BatchSize: 32, LearningRate: 1e-3);

    public double CoolDown { get; init; } = 0.5;

    public PseudoLabelMethod PseudoLabels { get; init; } = PseudoLabelMethod.CoherentPeaks;

    /// <summary>The schedule's part of a cell's name. It holds every setting, so that a changed one never finds an old model.</summary>
    public string Name => FormattableString.Invariant(
        $"{Captures}x{InitializationEpochs}+{ElboEpochs}.batch{BatchSize}.rate{LearningRate}.cool{CoolDown}.labels{(int)PseudoLabels}");
}
