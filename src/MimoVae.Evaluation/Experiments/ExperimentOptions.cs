using MimoVae.Models;

namespace MimoVae.Evaluation;

/// <summary>How much an experiment computes.</summary>
public enum ExperimentScale
{
    /// <summary>
    /// Compact networks, each trained on 20,000 captures across −10 to 20 dB, and 2,000 test captures per SNR. Minutes
    /// per experiment.
    /// </summary>
    Standard = 0,

    /// <summary>A tenth of the captures and a short training: a check that everything runs, not a result.</summary>
    Quick = 1,

    /// <summary>
    /// The published recipe: ResNet-18s trained for each SNR on 40,000 captures, and 10,000 test captures. It needs
    /// GPUs.
    /// </summary>
    Paper = 2,
}

/// <summary>The settings of an <see cref="Experiment"/>'s run.</summary>
public sealed record ExperimentOptions
{
    /// <summary>How much to compute.</summary>
    public ExperimentScale Scale { get; init; }

    /// <summary>
    /// The number of parts into which the cells are dealt, for as many machines that share the cell folder.
    /// </summary>
    public int Shards { get; init; } = 1;

    /// <summary>
    /// The part that this run computes. Count from 0 or from 1, as your job array does: <see cref="Shards"/> is the
    /// same part as 0.
    /// </summary>
    public int Shard { get; init; }

    /// <summary>
    /// Where finished cells are kept; by default <c>cells</c> in the output folder. Experiments that share it compute
    /// their common cells once.
    /// </summary>
    public string? CellFolder { get; init; }

    /// <summary>Where the networks train.</summary>
    public ComputeDevice Device { get; init; }
}
