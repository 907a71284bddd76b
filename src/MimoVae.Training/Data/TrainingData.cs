using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The prepared captures, split into those to train on and those held out. Its tensors belong to the scope in which it is made.</summary>
internal sealed class TrainingData
{
    public const int FewestCaptures = 16;
    private const int MostHeldOut = 2000, EvaluationBatch = 128;

    private readonly TrainingExample[] _training, _heldOut;
    private readonly Dictionary<int, PriorTensors> _priors;
    private readonly int _axes;

    private TrainingData(TrainingExample[] examples, GainPriors priors, TrainingSettings settings)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        Device device = LibTorch.GetDevice(settings.Device);
        int heldOut = Math.Clamp(examples.Length / 10, 4, MostHeldOut);
        (_heldOut, _axes, Priors, TrainingCount) = (examples[..heldOut], grid.Axes, priors, examples.Length - heldOut);
        _training = [.. examples[heldOut..].SelectMany(example => Enumerable.Repeat(example, settings.Preset == TrainingPreset.Paper ? 1 : Repeats(example, grid)))];
        _priors = examples.Select(example => example.Labels.Length).Distinct().ToDictionary(users => users, users => PriorTensors.WithUnitPower(priors.For(users), device));
    }

    public GainPriors Priors { get; }

    public int TrainingCount { get; }

    /// <summary>The captures in an epoch, repeats included.</summary>
    public int EpochLength => _training.Length;

    public int HeldOutCount => _heldOut.Length;

    /// <summary>Learns the prior, and finds each capture's levels, user count, pseudo-labels and features, all without labels.</summary>
    public static TrainingData Prepare(
        TrainingSettings settings, CaptureReservoir sample, IReadOnlyList<SimulatedCapture>? truth, DualPathEncoder encoder, KnowledgeAwareDecoder decoder,
        RunReporter reporter, CancellationToken cancellationToken)
    {
        Capture[] captures = sample.Captures;
        bool oneLength = captures.All(capture => capture.Snapshots == captures[0].Snapshots);
        if (!oneLength && !encoder.AcceptsAnySnapshots)
        {
            throw new ArgumentException("The captures differ in their number of snapshots, which these paths cannot take. Cut them to one length, or use the Compact preset.");
        }

        GainPriors priors = ChoosePriors(settings, captures, cancellationToken);
        reporter.Preparing(0.5);
        CaptureSummary[] summaries = Summarise(settings, priors, captures, cancellationToken);
        DataDiagnosis.Check(settings, summaries, reporter);
        reporter.Preparing(0.8);

        var features = new float[captures.Length][];
        ChannelEstimatorExtensions.ForEachIndex(captures.Length, null, i => features[i] = encoder.Aoa.FeaturesOf(captures[i]), cancellationToken);
        bool isLong = captures[0].Snapshots > 2 * (settings.Array.Elements + 16);
        if (!oneLength || (isLong && encoder.AcceptsAnySnapshots && settings.Ablation.Objective == ObjectiveKind.Elbo))
        {
            captures = SnapshotCondenser.Condense(captures, cancellationToken);
        }

        TrainingExample[] examples = [.. Enumerable.Range(0, captures.Length).Where(i => DataDiagnosis.IsUsable(summaries[i])).Select(i =>
        {
            SimulatedCapture? known = truth?[(int)sample.Positions[i]];
            LevelledCapture input = new(captures[i], summaries[i].Scale, settings.NoiseVariance ?? summaries[i].NoiseVariance, features[i]);
            return new TrainingExample(input, known?.Directions.ToArray() ?? summaries[i].PseudoLabels, known);
        }).Where(example => example.Labels.Length > 0)];
        var data = new TrainingData(examples, priors, settings);
        data.ComputeBaselines(examples, decoder, cancellationToken);
        reporter.Preparing(1);
        return data;
    }

    public static CaptureSummary[] Summarise(TrainingSettings settings, GainPriors priors, IReadOnlyList<Capture> captures, CancellationToken cancellationToken)
    {
        var analyzer = new CaptureAnalyzer(new(settings.Array, settings.Sector), settings.Users, priors);
        var summaries = new CaptureSummary[captures.Count];
        ChannelEstimatorExtensions.ForEachIndex(captures.Count, null, i => summaries[i] = analyzer.Summarise(captures[i]), cancellationToken);
        if (settings.PseudoLabels == PseudoLabelMethod.SuccessiveCancellation)
        {
            return summaries;
        }

        Direction[][] labels = PaperPseudoLabels.Compute(
            captures, settings.Array, settings.Sector, settings.Users.Maximum, separatePeaks: settings.PseudoLabels == PseudoLabelMethod.CoherentPeaks, cancellationToken);
        return [.. summaries.Select((summary, i) => summary with { PseudoLabels = labels[i] })];
    }

    /// <summary>An epoch's batches. Their number does not depend on the seed.</summary>
    public TrainingExample[][] Shuffle(int batchSize, int seed)
    {
        var random = new SeededRandom(seed);
        TrainingExample[] order = [.. _training];
        random.Shuffle(order.AsSpan());

        // Batch normalisation cannot train on a single capture.
        TrainingExample[][] batches = [.. Batches(order, batchSize).Where(batch => batch.Length > 1)];
        random.Shuffle(batches.AsSpan());
        return batches;
    }

    public TrainingBatch Load(TrainingExample[] examples) => new(examples, _priors[examples[0].Labels.Length], _axes);

    /// <summary>The mean over the held-out captures of a batch's mean loss, taken without gradients.</summary>
    public double AverageHeldOut(Func<TrainingBatch, double> loss) => Batches(_heldOut, EvaluationBatch).Sum(examples =>
    {
        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        return loss(Load(examples)) * examples.Length;
    }) / _heldOut.Length;

    /// <summary>The held-out loss when each capture's ELBO is maximised on its own, by search. No network can do much better.</summary>
    public double AttainableLoss(TrainingSettings settings, KnowledgeAwareDecoder decoder)
    {
        var search = new Pipeline(new(new(settings.Array, settings.Sector), settings.Users, Priors));
        return AverageHeldOut(batch =>
        {
            Tensor best = DirectionTensors.From(Array.ConvertAll(batch.Examples, Search), _axes, batch.Captures.Samples.device);
            return batch.ClosedFormLoss(decoder.Steer(batch.Captures, best)).mean().Value() - batch.Baseline;
        });

        Direction[] Search(TrainingExample example) =>
            search.Estimate(example.Input.Capture).Users is var users && users.Count == example.Labels.Length ? [.. users.Select(user => user.Direction)] : example.Labels;
    }

    private static IEnumerable<TrainingExample[]> Batches(TrainingExample[] examples, int size) =>
        examples.GroupBy(example => example.Labels.Length).OrderBy(group => group.Key).SelectMany(group => group.Chunk(size));

    /// <summary>Users who share a beam are rare and cause most of the error, so an epoch shows their captures several times.</summary>
    private static int Repeats(TrainingExample example, BeamGrid grid)
    {
        return example.Labels.Max(label => example.Labels.Count(other => BeamsApart(label, other) < 1.3)) switch { 1 => 1, 2 => 2, _ => 6 };

        double BeamsApart(Direction a, Direction b) => double.Hypot((a.Ux - b.Ux) / grid.X.Beam, grid.Axes == 1 ? 0 : (a.Uy - b.Uy) / grid.Y.Beam);
    }

    private static GainPriors ChoosePriors(TrainingSettings settings, Capture[] captures, CancellationToken cancellationToken)
    {
        if (settings.Prior is not null)
        {
            return new([settings.Prior]);
        }

        GainPriors learned = PriorLearner.Learn(new(settings.Array, settings.Sector), settings.Users, captures, cancellationToken);
        bool tooFew = learned is { Priors.Count: 0, PowerSpread: 0 };
        return tooFew && settings.StartingModel is { } start && start.Users == settings.Users ? start.Priors : learned;
    }

    private void ComputeBaselines(TrainingExample[] all, KnowledgeAwareDecoder decoder, CancellationToken cancellationToken)
    {
        foreach (TrainingExample[] examples in Batches(all, EvaluationBatch))
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            TrainingBatch batch = Load(examples);
            float[] losses = HostTensors.ToFloats(batch.ClosedFormLoss(decoder.Steer(batch.Captures, batch.Labels)));
            for (int i = 0; i < examples.Length; i++)
            {
                examples[i].Baseline = losses[i];
            }
        }
    }
}
