using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// Trains a model on unlabelled captures. It needs only the array and the number of users: it learns the prior and the
/// noise, and stops by itself on held-out captures. Each <c>With</c> call returns a new trainer, and any trainer may
/// run many times at once.
/// </summary>
public sealed class VaeTrainer
{
    private readonly TrainingSettings _settings;

    private VaeTrainer(TrainingSettings settings) => _settings = settings;

    /// <summary>Starts a trainer for an array, with its calibration if it has one.</summary>
    public static VaeTrainer For(AntennaArray array) => new(new TrainingSettings(NotNull(array)));

    /// <summary>Sets the number of users in a capture, or its range.</summary>
    public VaeTrainer WithUsers(UserCount users) => new(_settings with { GivenUsers = NotNull(users) });

    /// <summary>Sets where the users can be. The default is <see cref="AntennaArray.DefaultSector"/>.</summary>
    public VaeTrainer WithSector(Sector sector) => new(_settings with { GivenSector = NotNull(sector) });

    /// <summary>Sets the networks and their schedule. The default is <see cref="TrainingPreset.Compact"/>.</summary>
    public VaeTrainer WithPreset(TrainingPreset preset) => new(_settings with { GivenPreset = Defined(preset) });

    /// <summary>Sets where the networks train. The default is the processor.</summary>
    public VaeTrainer WithDevice(ComputeDevice device) => new(_settings with { Device = Defined(device) });

    /// <summary>
    /// Sets the seed, by default 1. On one processor a seed repeats a model exactly: the default line or plane on any
    /// number of libtorch threads, and any other model on the same number.
    /// </summary>
    public VaeTrainer WithSeed(int seed) => new(_settings with { Seed = seed });

    /// <summary>
    /// Sets the channels of the Compact AoA ResNet (8 by default), or of the first stage of both ResNet-18s (64; a
    /// multiple of 16).
    /// </summary>
    public VaeTrainer WithWidth(int channels)
    {
        Guard.InRange(channels, 4, 256, "The width");
        return new(_settings with { Width = channels });
    }

    /// <summary>
    /// Sets the last layer of the Paper preset's channel ResNet-18. The default is <see cref="ChannelHead.Published"/>.
    /// </summary>
    public VaeTrainer WithChannelHead(ChannelHead head) => new(_settings with { ChannelHead = Defined(head) });

    /// <summary>Sets the most epochs of each phase. Zero skips a phase, and null leaves it to the preset.</summary>
    public VaeTrainer WithEpochs(int? initialization = null, int? elbo = null)
    {
        Guard.InRange(initialization ?? 0, 0, 100_000, "The number of initialization epochs", nameof(initialization));
        Guard.InRange(elbo ?? 0, 0, 100_000, "The number of ELBO epochs", nameof(elbo));
        return new(_settings with { InitializationEpochs = initialization, ElboEpochs = elbo });
    }

    /// <summary>Sets the number of captures in a step.</summary>
    public VaeTrainer WithBatchSize(int captures)
    {
        Guard.InRange(captures, 2, 65_536, "The batch size");
        return new(_settings with { BatchSize = captures });
    }

    /// <summary>
    /// Sets Adam's learning rate in the initialization phase. The ELBO phase keeps the preset's ratio to it.
    /// </summary>
    public VaeTrainer WithLearningRate(double rate)
    {
        Guard.Positive(rate, "The learning rate");
        return new(_settings with { LearningRate = rate });
    }

    /// <summary>
    /// Sets the share of the ELBO phase, from 0 to 1, over which the learning rate falls in a straight line to zero at
    /// its end. The default is 0.6, and for the Paper preset 0, which keeps the rate fixed as published. With any
    /// other share, that preset's rate also rises from zero over the first 200 steps of each phase, and fine-tuning
    /// keeps the starting model's batch-norm statistics.
    /// </summary>
    public VaeTrainer WithCoolDown(double share) => share is >= 0 and <= 1
        ? new(_settings with { CoolDown = share })
        : throw new ArgumentOutOfRangeException(
            nameof(share),
            FormattableString.Invariant($"The cool-down must be a share of the epochs, from 0 to 1; got {share}."));

    /// <summary>
    /// Sets the most captures to keep; of more, a uniform random sample is kept. The default is 40,000 for the Paper
    /// preset, and otherwise 100,000 or as many as fit in 1 GB with their features.
    /// </summary>
    public VaeTrainer WithCaptureLimit(int captures)
    {
        Guard.InRange(captures, TrainingData.FewestCaptures, int.MaxValue, "The capture limit");
        return new(_settings with { CaptureLimit = captures });
    }

    /// <summary>
    /// Gives the gains' distribution, so that it is not learned. Only its shape matters: its scale is fitted to each
    /// capture.
    /// </summary>
    public VaeTrainer WithPrior(ChannelPrior prior) => new(_settings with { Prior = NotNull(prior) });

    /// <summary>
    /// Gives the training captures' noise variance at one element, in their units squared, so that it is not fitted to
    /// each.
    /// </summary>
    public VaeTrainer WithNoiseVariance(double variance)
    {
        Guard.Positive(variance, "The noise variance");
        return new(_settings with { NoiseVariance = variance });
    }

    /// <summary>
    /// Learns the array's faults from the same captures before the networks train, and stores them in the model's
    /// array.
    /// </summary>
    /// <param name="options">The reference and what to learn; null for the defaults.</param>
    public VaeTrainer WithSelfCalibration(CalibrationOptions? options = null) =>
        new(_settings with { SelfCalibration = options ?? new() });

    /// <summary>
    /// Sets how pseudo-labels are found. The default is successive cancellation, and for the Paper preset on a line its
    /// coherent peaks.
    /// </summary>
    public VaeTrainer WithPseudoLabels(PseudoLabelMethod method) =>
        new(_settings with { GivenPseudoLabels = Defined(method) });

    /// <summary>Writes a checkpoint before the first step, after each epoch and on cancellation.</summary>
    /// <param name="path">The checkpoint's file.</param>
    /// <param name="resume">
    /// Whether to continue from that file if it exists, which needs the same captures and settings and ends with the model
    /// of an unbroken run on the same processor and threads. Only the device and the number of ELBO epochs may change.
    /// </param>
    public VaeTrainer WithCheckpoint(string path, bool resume = false)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(_settings with { CheckpointPath = path, Resumes = resume });
    }

    /// <summary>
    /// Logs the stages, each epoch's losses, and the warnings that <see cref="VaeModel.Warnings"/> keeps.
    /// </summary>
    public VaeTrainer WithLogging(ILoggerFactory loggerFactory) =>
        new(_settings with { Logging = NotNull(loggerFactory) });

    /// <summary>
    /// Fine-tunes a trained model: a short ELBO phase from its weights. Its users, sector and networks are the
    /// defaults. A Compact model may come from another array, if both are lines or both are planar.
    /// </summary>
    public VaeTrainer WithStartingModel(VaeModel model) => new(_settings with { StartingModel = NotNull(model) });

    /// <summary>
    /// Replaces the preset's AoA path. The factory makes a new path for each run, which the trainer initializes and
    /// disposes.
    /// </summary>
    public VaeTrainer WithAoaPath(Func<PathContext, AoaPath> factory) =>
        new(_settings with { AoaPath = NotNull(factory) });

    /// <summary>
    /// Replaces the preset's channel path. The factory makes a new path for each run, which the trainer initializes and
    /// disposes.
    /// </summary>
    public VaeTrainer WithChannelPath(Func<PathContext, ChannelPath> factory) =>
        new(_settings with { ChannelPath = NotNull(factory) });

    /// <summary>Trains a model on the calling thread.</summary>
    /// <param name="captures">
    /// The captures. They are enumerated once, so they may stream from a file of any size.
    /// </param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">
    /// Stops training, after writing a checkpoint if one is set and the captures have been prepared.
    /// </param>
    /// <exception cref="ArgumentException">
    /// The settings contradict each other, the captures or the checkpoint.
    /// </exception>
    /// <exception cref="MimoVaeFormatException">The checkpoint is damaged or from a newer format.</exception>
    /// <exception cref="NotSupportedException">libtorch or the device is missing.</exception>
    /// <exception cref="TrainingException">Training diverged, or the captures hold nothing to learn.</exception>
    public VaeModel Train(
        IEnumerable<Capture> captures,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        TrainingRun.Execute(_settings, NotNull(captures), truth: null, progress, cancellationToken);

    /// <summary>Switches to one of the paper's rivals or ablations.</summary>
    internal VaeTrainer WithAblation(Ablation ablation) => new(_settings with { Ablation = ablation });

    /// <summary>
    /// Trains any objective. The truth is handed on only if the <see cref="Ablation"/> is one that needs labels.
    /// </summary>
    internal VaeModel TrainWithLabels(
        IReadOnlyList<SimulatedCapture> captures,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        IReadOnlyList<SimulatedCapture>? truth = _settings.Ablation.NeedsLabels ? captures : null;
        return TrainingRun.Execute(_settings, captures.Select(capture => capture.Capture), truth, progress, cancellationToken);
    }

    /// <summary>Lowers the memory for the prepared captures from 1 GB.</summary>
    internal VaeTrainer WithMemoryLimit(long bytes) => new(_settings with { MemoryLimit = bytes });

    /// <summary>The pseudo-labels of these settings before any refinement, for each capture in order of rising ux.</summary>
    internal Direction[][] ComputePseudoLabels(
        IReadOnlyList<Capture> captures, CancellationToken cancellationToken = default)
    {
        GainPriors priors = _settings.Prior is null ? GainPriors.Uninformed : new GainPriors([_settings.Prior]);
        Capture[] clean = [.. captures.Select(_settings.Array.WithoutOffsets)];
        CaptureSummary[] summaries = CaptureSummaries.Compute(_settings, priors, clean, cancellationToken);
        return Array.ConvertAll(summaries, summary => summary.PseudoLabels);
    }

    private static T NotNull<T>(T value, [CallerArgumentExpression(nameof(value))] string? name = null)
        where T : class => value ?? throw new ArgumentNullException(name);

    private static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string? name = null)
        where T : struct, Enum => Enum.IsDefined(value)
        ? value
        : throw new ArgumentOutOfRangeException(
            name, $"The {name} must be one of {string.Join(", ", Enum.GetNames<T>())}.");
}
