using Microsoft.Extensions.Logging;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>One training, from captures to a model. It shares nothing with any other.</summary>
internal static class TrainingRun
{
    /// <summary>
    /// A path gets a warning if it leaves this share of each user's power unexplained that its reference explains.
    /// </summary>
    private const double WorryingLoss = 0.1;

    /// <summary>The share of the preparation that reading stands for.</summary>
    private const double ReadingShare = 0.3;

    /// <summary>A stream's length is unknown, so reading is shown as half done after this many captures.</summary>
    private const int HalfwayCaptures = 50_000;

    public static VaeModel Execute(
        TrainingSettings settings,
        IEnumerable<Capture> captures,
        IReadOnlyList<SimulatedCapture>? truth,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellationToken)
    {
        // Whatever can fail quickly does so before the captures are read.
        settings.Validate();
        if (settings.Ablation.NeedsLabels && truth is null)
        {
            throw new InvalidOperationException(
                $"The objective {settings.Ablation.Objective} needs labels. Call TrainWithLabels.");
        }

        _ = LibTorch.GetDevice(settings.Device);
        var reporter = new RunReporter(settings.Logging.CreateLogger<VaeTrainer>(), progress);
        Checkpoint? checkpoint = settings.Resumes ? FindCheckpoint(settings.CheckpointPath!, reporter) : null;

        // A run goes on with the networks that it began with, and release 1.0.0 had no offset head.
        settings = settings with { AddsOffsetHead = checkpoint?.HasOffsetHead ?? true };

        CaptureReservoir sample = Read(settings, captures, reporter, cancellationToken);
        if (settings.SelfCalibration is not null)
        {
            settings = Calibrate(settings, sample, reporter, cancellationToken);
        }

        sample.RemoveOffsets(settings.Array);
        return Train(settings, sample, truth, checkpoint, reporter, cancellationToken);
    }

    private static Checkpoint? FindCheckpoint(string path, RunReporter reporter)
    {
        if (File.Exists(path))
        {
            return Checkpoint.Load(path);
        }

        reporter.Note($"There is no checkpoint at '{path}' yet, so training starts from the beginning.");
        return null;
    }

    private static CaptureReservoir Read(
        TrainingSettings settings, IEnumerable<Capture> captures, RunReporter reporter, CancellationToken cancellationToken)
    {
        reporter.Preparing(0);
        int seed = Seeds.For(settings.Seed, RandomStream.Sample);
        var sample =
            CaptureReservoir.Fill(captures, settings.Array, settings.MostCaptures, seed, Report, cancellationToken);
        DataDiagnosis.CheckRead(sample, reporter);
        return sample;

        void Report(long read) => reporter.Preparing(ReadingShare * read / (read + HalfwayCaptures));
    }

    /// <summary>The settings with the learned calibration in their array.</summary>
    private static TrainingSettings Calibrate(
        TrainingSettings settings, CaptureReservoir sample, RunReporter reporter, CancellationToken cancellationToken)
    {
        reporter.Note($"Learning the array's calibration.");
        CalibrationResult result = SelfCalibration.Learn(
            settings.Array, settings.Users, sample.Captures, settings.SelfCalibration, settings.Sector, cancellationToken);
        foreach (string warning in result.Warnings)
        {
            reporter.Warn($"{warning}");
        }

        return settings with
        {
            Array = settings.Array.WithCalibration(result.Calibration),
            StartingCalibration = settings.Array.Calibration,
        };
    }

    private static VaeModel Train(
        TrainingSettings settings,
        CaptureReservoir sample,
        IReadOnlyList<SimulatedCapture>? truth,
        Checkpoint? checkpoint,
        RunReporter reporter,
        CancellationToken cancellationToken)
    {
        Device device = LibTorch.GetDevice(settings.Device);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable learning = enable_grad();
        var context = new PathContext(settings.Array, settings.Sector, settings.Users, sample.Captures[0].Snapshots);
        using var encoder = DualPathEncoder.Create(context, settings.CreateAoaPath, settings.CreateChannelPath, device);
        using var decoder = new KnowledgeAwareDecoder(settings.Array, settings.Device);
        PaperDiagnosis.CheckWidth(encoder.Channel, context, reporter);

        // Release 1.0.0 did not count the features, and a run that it began must keep the sample that it had.
        var preparation = new DataPreparation(settings, encoder, reporter);
        if (settings.MostCaptures is null && checkpoint?.Identity.Used(sample) != true)
        {
            sample.ShrinkTo(settings.MemoryLimit, preparation.BytesFor);
        }

        DataDiagnosis.CheckKept(sample, reporter);
        TrainingData data = preparation.Prepare(sample, truth, cancellationToken);

        Ablation ablation = settings.Ablation;
        bool isElbo = ablation.Objective == ObjectiveKind.Elbo;
        double attainable = isElbo ? new ReferenceLosses(data, settings).Attainable() : double.NegativeInfinity;
        var recipe = Recipe.For(settings, data.EpochLength, attainable, hasOffsetHead: encoder.Aoa.Offsets is not null);
        var objective = Objective.Create(ablation.Objective, context, encoder, decoder, device);
        using var learner = new Learner(encoder, decoder, objective, recipe.LargestGradientNorm, settings.UpdateOrder, device)
        {
            Managed = ManagedGradients.For(settings, encoder, device),
            KeepsStatistics = settings.KeepsStatistics,
        };
        learner.DrawWeights(Seeds.For(settings.Seed, RandomStream.Weights));
        if (settings.StartingModel is { } start)
        {
            Adopt(start, encoder, reporter);
        }
        else if (encoder.Aoa is CompactAoaResNet { Offsets: { } offsets } compact)
        {
            OffsetWhitening.Fit(offsets.Whitening, compact.Grid, data.Training);
        }

        reporter.Note(
            $"Training the {encoder.Aoa.Kind} AoA path and the {encoder.Channel.Kind} channel path on {device}:",
            $"{data.TrainingCount} captures and {data.HeldOutCount} held out,",
            $"at most {recipe.Initialization.Epochs} + {recipe.Elbo.Epochs} epochs.");
        var identity = RunIdentity.Of(settings, recipe, encoder.Architecture, sample);
        var loop = new TrainingLoop(settings, recipe, data, encoder, learner, identity, reporter);
        if (checkpoint is not null)
        {
            loop.Restore(checkpoint);
        }

        loop.Run(cancellationToken);
        if (isElbo)
        {
            reporter.Note(
                $"Kept the weights with the held-out loss {loop.State.BestLoss:G4}.",
                $"The pseudo-labels have 0, and a search on each capture has {attainable:G4}.");
            Judge(loop.State, data, learner, reporter);
        }

        return new VaeModel(
            settings.Array,
            settings.Sector,
            settings.Users,
            data.Priors,
            encoder.Architecture,
            encoder.ExportWeights(),
            loop.State.History,
            reporter.Warnings);
    }

    private static void Adopt(VaeModel start, DualPathEncoder encoder, RunReporter reporter)
    {
        if (encoder.Aoa.Kind != start.Architecture.AoaPath || !encoder.Aoa.Accepts(start.Tensors, "aoa."))
        {
            throw new ArgumentException(
                $"The starting model ({start}) does not fit this AoA path. "
                + "Keep its path and, unless it is Compact, its number of users.");
        }

        encoder.Aoa.ImportWeights(start.Tensors, "aoa.");
        if (start.Architecture.HasOffsetHead && encoder.Aoa.Offsets is null)
        {
            reporter.Warn(
                $"The given AoA path has no place for the starting model's offset head, so its angles are coarser without refinement.",
                $"Leave out WithAoaPath to keep the head.");
        }

        if (encoder.Channel.Accepts(start.Tensors, "channel."))
        {
            encoder.Channel.ImportWeights(start.Tensors, "channel.");
        }
        else
        {
            reporter.Note($"The starting model's channel path does not fit, so that path starts afresh.");
        }
    }

    /// <summary>Holds each path, on the held-out captures, against a reference that needs no training.</summary>
    private static void Judge(ScheduleState state, TrainingData data, Learner learner, RunReporter reporter)
    {
        double aoaLoss = data.AverageHeldOut(learner.EvaluateDirections);
        double channelLoss = state.BestLoss - aoaLoss;
        double worrying = WorryingLoss * data.AverageHeldOut(batch => batch.Captures.Users);
        if (aoaLoss > worrying)
        {
            reporter.Warn(
                $"The AoA path explains the held-out captures clearly worse than the pseudo-labels do (loss {aoaLoss:G3}),",
                $"so its angles are poor without refinement. Give it more captures or epochs, or another learning rate.");
        }

        if (channelLoss > worrying)
        {
            reporter.Warn(
                $"The channel path is far from the closed-form posterior (loss {channelLoss:G3}),",
                $"so its gains are poor without refinement. Give it more captures or epochs, or use the closed-form channel path.");
        }

        if (state.SkippedInAll > 0)
        {
            reporter.Warn(
                $"{state.SkippedInAll} steps were skipped because their gradient was not finite.",
                $"If there are many, lower the learning rate.");
        }
    }
}
