using Microsoft.Extensions.Logging;
using MimoVae.Channels;
using MimoVae.Models;
using MimoVae.Ofdm;

namespace MimoVae.Training;

/// <summary>
/// Learns a site's OFDM channels from noisy pilots alone. It needs no clean channel and no noise variance, and one
/// model serves every SNR that the captures have. Each <c>With</c> call returns a new trainer.
/// </summary>
public sealed class OfdmTrainer
{
    private readonly OfdmSettings _settings;

    private OfdmTrainer(OfdmSettings settings) => _settings = settings;

    /// <summary>Starts a trainer for an array, with its calibration if it has one, and a grid.</summary>
    public static OfdmTrainer For(AntennaArray array, OfdmGrid grid)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(grid);
        return new OfdmTrainer(new OfdmSettings(array, grid));
    }

    /// <summary>
    /// Sets the seed, by default 1. On one processor with one number of libtorch threads, a seed repeats a model
    /// exactly.
    /// </summary>
    public OfdmTrainer WithSeed(int seed) => new(_settings with { Seed = seed });

    /// <summary>Sets the optimiser's steps. The default is 2,400, and fewer for a large grid or few captures.</summary>
    public OfdmTrainer WithSteps(int steps)
    {
        Guard.InRange(steps, OfdmSchedule.Epochs, int.MaxValue / OfdmSchedule.Epochs, "The number of steps");
        return new OfdmTrainer(_settings with { Steps = steps });
    }

    /// <summary>
    /// Sets the variance of the noise in one sample of every capture. By default it is measured in each.
    /// </summary>
    public OfdmTrainer WithNoiseVariance(double variance)
    {
        Guard.Positive(variance, "The noise variance");
        return new OfdmTrainer(_settings with { NoiseVariance = variance });
    }

    /// <summary>Sets where the network trains. The default is the processor.</summary>
    public OfdmTrainer WithDevice(ComputeDevice device) => Enum.IsDefined(device)
        ? new OfdmTrainer(_settings with { Device = device })
        : throw new ArgumentOutOfRangeException(nameof(device), "The device must be Cpu, Cuda or Auto.");

    /// <summary>Writes a checkpoint after each tenth of training, and when it is cancelled.</summary>
    /// <param name="path">The checkpoint's file.</param>
    /// <param name="resume">
    /// Whether to go on from that file if it exists. The result equals that of an unbroken run.
    /// </param>
    public OfdmTrainer WithCheckpoint(string path, bool resume = false)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new OfdmTrainer(_settings with { CheckpointPath = path, Resumes = resume });
    }

    /// <summary>Logs the stages, the losses, and the warnings that <see cref="OfdmModel.Warnings"/> keeps.</summary>
    public OfdmTrainer WithLogging(ILoggerFactory loggerFactory)
    {
        ArgumentNullException.ThrowIfNull(loggerFactory);
        return new OfdmTrainer(_settings with { Logging = loggerFactory });
    }

    /// <summary>Trains a model on the calling thread.</summary>
    /// <param name="captures">
    /// The noisy captures. They are enumerated once, so they may stream from a file of any size.
    /// </param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">
    /// Stops training, after writing a checkpoint if one is set and the first step was reached.
    /// </param>
    /// <exception cref="ArgumentException">
    /// The captures are too few, from another array or grid, or hold NaN or junk.
    /// </exception>
    /// <exception cref="MimoVaeFormatException">The checkpoint is damaged or from a newer format.</exception>
    /// <exception cref="NotSupportedException">libtorch or the device is missing.</exception>
    /// <exception cref="TrainingException">Training diverged, or the captures hold nothing to learn.</exception>
    public OfdmModel Train(
        IEnumerable<OfdmCapture> captures,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(captures);
        return OfdmRun.Execute(_settings, captures, progress, cancellationToken);
    }
}
