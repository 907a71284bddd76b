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
    /// <summary>A path gets a warning if it leaves this share of each user's power unexplained that its reference explains.</summary>
    private const double WorryingLoss = 0.1;

    public static VaeModel Execute(
        TrainingSettings settings, IEnumerable<Capture> captures, IReadOnlyList<SimulatedCapture>? truth, IProgress<TrainingProgress>? progress, CancellationToken cancellationToken)
    {
        // Whatever can fail quickly does so before the captures are read.
        settings.Validate();
        if (settings.Ablation.NeedsLabels && truth is null)
        {
            throw new InvalidOperationException($"The objective {settings.Ablation.Objective} needs labels. Call TrainWithLabels.");
        }

        _ = LibTorch.GetDevice(settings.Device);
        var reporter = new RunReporter(settings.Logging.CreateLogger<VaeTrainer>(), progress);
        Checkpoint? checkpoint = settings.Resumes && File.Exists(settings.CheckpointPath) ? Checkpoint.Load(settings.CheckpointPath) : null;
        if (settings.Resumes && checkpoint is null)
        {
            reporter.Note($"There is no checkpoint at '{settings.CheckpointPath}' yet, so training starts from the beginning.");
        }

        reporter.Preparing(0);
        int? limit = settings.CaptureLimit ?? (settings.Preset == TrainingPreset.Paper ? Recipe.PaperCaptures : null);
        var sample = CaptureReservoir.Fill(
            captures, settings.Array, limit, Seeds.For(settings.Seed, RandomStream.Sample), read => reporter.Preparing(0.3 * read / (read + 50_000)), cancellationToken);
        DataDiagnosis.Check(sample, reporter);
        if (settings.SelfCalibration is { } options)
        {
            reporter.Note($"Learning the array's calibration.");
            CalibrationResult result = SelfCalibration.Learn(settings.Array, settings.Users, sample.Captures, options, settings.Sector, cancellationToken);
            settings = settings with { Array = settings.Array.WithCalibration(result.Calibration) };
            foreach (string warning in result.Warnings)
            {
                reporter.Warn($"{warning}");
            }
        }

        return Train(settings, sample, truth, checkpoint, reporter, cancellationToken);
    }

    private static VaeModel Train(
        TrainingSettings settings, CaptureReservoir sample, IReadOnlyList<SimulatedCapture>? truth, Checkpoint? checkpoint, RunReporter reporter, CancellationToken cancellationToken)
    {
        Device device = LibTorch.GetDevice(settings.Device);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable learning = enable_grad();
        var context = new PathContext(settings.Array, settings.Sector, settings.Users, sample.Captures[0].Snapshots);
        using var encoder = DualPathEncoder.Create(context, settings.CreateAoaPath, settings.CreateChannelPath, device);
        using var decoder = new KnowledgeAwareDecoder(settings.Array, settings.Device);
        var data = TrainingData.Prepare(settings, sample, truth, encoder, decoder, reporter, cancellationToken);
        double attainable = settings.Ablation.Objective == ObjectiveKind.Elbo ? data.AttainableLoss(settings, decoder) : double.NegativeInfinity;
        var recipe = Recipe.For(settings, data.EpochLength, attainable);
        var objective = Objective.Create(settings.Ablation.Objective, context, encoder, decoder, device);
        using var learner = new Learner(encoder, decoder, objective, recipe.LargestGradientNorm, settings.Ablation.JointUpdates, device);
        learner.DrawWeights(Seeds.For(settings.Seed, RandomStream.Weights));
        if (settings.StartingModel is { } start)
        {
            Adopt(start, encoder, reporter);
        }

        reporter.Note($"Training the {encoder.Aoa.Kind} AoA path and the {encoder.Channel.Kind} channel path on {device}: {data.TrainingCount} captures and {data.HeldOutCount} held out, at most {recipe.Initialization.Epochs} + {recipe.Elbo.Epochs} epochs.");
        var loop = new TrainingLoop(settings, recipe, data, encoder, learner, RunIdentity.Of(settings, recipe, encoder.Architecture, sample), reporter);
        if (checkpoint is not null)
        {
            loop.Restore(checkpoint);
        }

        loop.Run(cancellationToken);
        if (settings.Ablation.Objective == ObjectiveKind.Elbo)
        {
            reporter.Note($"Kept the weights with the held-out loss {loop.State.BestLoss:G4}. The pseudo-labels have 0, and a search on each capture has {attainable:G4}.");
            Judge(loop.State, data.AverageHeldOut(learner.EvaluateDirections), data.AverageHeldOut(batch => batch.Captures.Users), reporter);
        }

        return new(settings.Array, settings.Sector, settings.Users, data.Priors, encoder.Architecture, encoder.ExportWeights(), loop.State.History, reporter.Warnings);
    }

    private static void Adopt(VaeModel start, DualPathEncoder encoder, RunReporter reporter)
    {
        if (encoder.Aoa.Kind != start.Architecture.AoaPath || !encoder.Aoa.Accepts(start.Tensors, "aoa."))
        {
            throw new ArgumentException($"The starting model ({start}) does not fit this AoA path. Keep its path and, unless it is Compact, its number of users.");
        }

        encoder.Aoa.ImportWeights(start.Tensors, "aoa.");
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
    private static void Judge(ScheduleState state, double aoaLoss, double users, RunReporter reporter)
    {
        if (aoaLoss > WorryingLoss * users)
        {
            reporter.Warn($"The AoA path explains the held-out captures clearly worse than the pseudo-labels do (loss {aoaLoss:G3}), so its angles are poor without refinement. Give it more captures or epochs, or another learning rate.");
        }

        if (state.BestLoss - aoaLoss > WorryingLoss * users)
        {
            reporter.Warn($"The channel path is far from the closed-form posterior (loss {state.BestLoss - aoaLoss:G3}), so its gains are poor without refinement. Give it more captures or epochs, or use the closed-form channel path.");
        }

        if (state.SkippedInAll > 0)
        {
            reporter.Warn($"{state.SkippedInAll} steps were skipped because their gradient was not finite. If there are many, lower the learning rate.");
        }
    }
}
