using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>The sizes and budgets that all of an experiment's methods share.</summary>
/// <param name="Name">The name of the recipe's cell folder.</param>
/// <param name="TrainingCaptures">The captures that each learned method trains on.</param>
/// <param name="TestCaptures">The test captures at each SNR.</param>
/// <param name="CnnSteps">The unsupervised CNN's steps: no fewer than the VAE's whole schedule has.</param>
/// <param name="Configure">Sets the trainer's preset and epochs.</param>
internal sealed record ExperimentRecipe(
    string Name, int TrainingCaptures, int TestCaptures, int CnnSteps, Func<VaeTrainer, VaeTrainer> Configure)
{
    public double[] SnrsDb { get; init; } = [-10, -5, 0, 5, 10, 15, 20];

    /// <summary>The most epochs of each phase; null leaves them to the preset.</summary>
    public (int? Initialization, int? Elbo) Epochs { get; init; }

    /// <summary>The scale that the recipe stands for.</summary>
    public ExperimentScale Scale { get; init; }

    /// <summary>Whether each SNR has models and cells of its own.</summary>
    public bool TrainsPerSnr { get; init; }

    /// <summary>Whether training is long enough that a stopped cell should go on from a checkpoint.</summary>
    public bool KeepsCheckpoints { get; init; }

    /// <summary>The SNRs of each cell.</summary>
    public IEnumerable<double[]> SnrGroups => TrainsPerSnr ? SnrsDb.Chunk(1) : [SnrsDb];

    public static ExperimentRecipe For(ExperimentScale scale) => scale switch
    {
        ExperimentScale.Standard => new("standard", TrainingCaptures: 20_000, TestCaptures: 2000, CnnSteps: 13_200, trainer => trainer),
        ExperimentScale.Quick => new("quick", TrainingCaptures: 2000, TestCaptures: 200, CnnSteps: 1000, trainer => trainer)
        {
            Scale = scale,
            Epochs = (10, 25),
        },
        ExperimentScale.Paper => new(
            "paper", TrainingCaptures: 40_000, TestCaptures: 10_000, CnnSteps: 313_000, trainer => trainer.WithPreset(TrainingPreset.Paper))
        {
            Scale = scale,
            TrainsPerSnr = true,
            KeepsCheckpoints = true,
        },
        _ => throw new ArgumentOutOfRangeException(nameof(scale), "The scale must be Standard, Quick or Paper."),
    };
}
