using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// Deals the prepared captures into batches to train on and batches that are held out. Its tensors belong to the scope
/// in which it is made.
/// </summary>
internal sealed class TrainingData
{
    public const int FewestCaptures = 16;

    private const int CapturesPerHeldOut = 10;
    private const int FewestHeldOut = 4;
    private const int MostHeldOut = 2000;
    private const int EvaluationBatch = 128;

    // Users who share a beam are rare and cause most of the error, so an epoch shows their captures several times.
    private const double CloseInBeams = 1.3;
    private const int RepeatsOfAPair = 2;
    private const int RepeatsOfACluster = 6;

    private readonly TrainingExample[] _all;
    private readonly TrainingExample[] _heldOut;
    private readonly TrainingExample[] _epoch;
    private readonly Dictionary<int, PriorTensors> _priorsByUsers;
    private readonly DirectionSpace _space;

    /// <param name="examples">The prepared captures, in random order.</param>
    /// <param name="priors">The gains' priors.</param>
    /// <param name="settings">The settings.</param>
    public TrainingData(TrainingExample[] examples, GainPriors priors, TrainingSettings settings)
    {
        var grid = new BeamGrid(settings.Array, settings.Sector);
        Device device = LibTorch.GetDevice(settings.Device);
        int heldOut = Math.Clamp(examples.Length / CapturesPerHeldOut, FewestHeldOut, MostHeldOut);
        TrainingExample[] training = examples[heldOut..];
        _all = examples;
        _heldOut = examples[..heldOut];
        _epoch = settings.Preset == TrainingPreset.Paper
            ? training
            : [.. training.SelectMany(example => Enumerable.Repeat(example, Repeats(example, grid)))];
        _priorsByUsers = examples
            .Select(example => example.Users)
            .Distinct()
            .ToDictionary(users => users, users => PriorTensors.WithUnitPower(priors.For(users), device));
        _space = grid.Space;
        Priors = priors;
    }

    public GainPriors Priors { get; }

    /// <summary>The captures that are not held out, each once and in random order.</summary>
    public IEnumerable<TrainingExample> Training => _all.Skip(_heldOut.Length);

    public int MostUsers => _priorsByUsers.Keys.Max();

    public int TrainingCount => _all.Length - _heldOut.Length;

    public int HeldOutCount => _heldOut.Length;

    /// <summary>The captures in an epoch, repeats included.</summary>
    public int EpochLength => _epoch.Length;

    /// <summary>An epoch's batches. Their number does not depend on the seed.</summary>
    public TrainingExample[][] Shuffle(int batchSize, int seed)
    {
        var random = new SeededRandom(seed);
        TrainingExample[] order = [.. _epoch];
        random.Shuffle(order.AsSpan());

        // Batch normalisation cannot train on a single capture.
        TrainingExample[][] batches = [.. Batches(order, batchSize).Where(batch => batch.Length > 1)];
        random.Shuffle(batches.AsSpan());
        return batches;
    }

    /// <summary>Every capture once, held out or not.</summary>
    public IEnumerable<TrainingExample[]> AllBatches() => Batches(_all, EvaluationBatch);

    public TrainingBatch Load(TrainingExample[] examples) => new(examples, _priorsByUsers[examples[0].Users], _space);

    /// <summary>The mean over the held-out captures of a batch's mean loss, taken without gradients.</summary>
    public double AverageHeldOut(Func<TrainingBatch, double> loss)
    {
        double sum = 0;
        foreach (TrainingExample[] examples in Batches(_heldOut, EvaluationBatch))
        {
            using DisposeScope scope = NewDisposeScope();
            using IDisposable frozen = no_grad();
            sum += loss(Load(examples)) * examples.Length;
        }

        return sum / _heldOut.Length;
    }

    /// <summary>The captures of a batch have one number of users.</summary>
    private static IEnumerable<TrainingExample[]> Batches(TrainingExample[] examples, int size) =>
        examples.GroupBy(example => example.Users).OrderBy(group => group.Key).SelectMany(group => group.Chunk(size));

    private static int Repeats(TrainingExample example, BeamGrid grid)
    {
        int largestGroup =
            example.Labels.Max(label => example.Labels.Count(other => BeamsApart(label, other) < CloseInBeams));
        return largestGroup switch
        {
            1 => 1,
            2 => RepeatsOfAPair,
            _ => RepeatsOfACluster,
        };

        double BeamsApart(Direction first, Direction second)
        {
            Coordinates step = grid.Space.StepBetween(grid.Space.Locate(first), grid.Space.Locate(second));
            return double.Hypot(step.U / grid.X.Beam, grid.Axes == 1 ? 0 : step.V / grid.Y.Beam);
        }
    }
}
