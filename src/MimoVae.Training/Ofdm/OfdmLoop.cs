using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// The steps of an OFDM run. Every random stream follows from the seed and the step's number, so a checkpoint needs
/// only that number, the weights and Adam's moments.
/// </summary>
internal sealed class OfdmLoop(
    OfdmSettings settings,
    OfdmData data,
    OfdmSchedule schedule,
    RunIdentity identity,
    GateNetwork network,
    Device device,
    RunReporter reporter)
{
    private const string MomentsTensor = "adam.ofdm";

    /// <summary>Training has diverged if more than this share of an epoch's steps is not finite.</summary>
    private const double LargestSkippedShare = 0.25;

    /// <summary>The index of the noise stream that probes the held-out captures. The steps have the others.</summary>
    private const int HeldOutStream = -1;

    private readonly AdamOptimizer _optimizer = new(network.parameters(), OfdmSchedule.LargestGradientNorm, device);
    private ScheduleState _state = new() { Phase = TrainingPhase.Risk };

    /// <summary>The order of the examples in the pass over them that is under way.</summary>
    private (long Pass, OfdmExample[] Examples) _order = (-1, []);

    private int Step => (_state.Epoch * schedule.StepsPerEpoch) + _state.Step;

    /// <summary>Trains the network to the end of the schedule, and returns the history.</summary>
    public IReadOnlyList<TrainingEpoch> Run(Checkpoint? checkpoint, CancellationToken cancellationToken)
    {
        double untrainedRisk = HeldOutRisk();
        if (checkpoint is not null)
        {
            Restore(checkpoint);
        }

        while (_state.Epoch < OfdmSchedule.Epochs)
        {
            if (_state.Step == 0 || cancellationToken.IsCancellationRequested)
            {
                Save();
            }

            cancellationToken.ThrowIfCancellationRequested();
            TakeStep();
            if (_state.Step >= schedule.StepsPerEpoch)
            {
                FinishEpoch();
            }

            reporter.Training((double)Step / schedule.Steps, TrainingPhase.Risk, _state.History);
        }

        Save();
        if (_state.SkippedInAll > 0)
        {
            reporter.Warn($"{_state.SkippedInAll} steps were not finite, and were not applied.");
        }

        if (_state.History[^1].ValidationLoss >= untrainedRisk)
        {
            reporter.Warn(
                $"On held-out captures the network is no better than before training.",
                $"Give it more captures or more steps.");
        }

        return _state.History;
    }

    private void TakeStep()
    {
        using DisposeScope scope = NewDisposeScope();
        var random = new SeededRandom(Seeds.For(settings.Seed, RandomStream.Noise, Step));
        OfdmExample[] batch =
        [
            .. Enumerable.Range(0, schedule.BatchSize)
                .Select(index => ExampleAt(((long)Step * schedule.BatchSize) + index)),
        ];
        (Tensor risk, Tensor loss) = SteinRisk.Of(
            network, data.Grid, data.Pilots(batch, device), data.Probe(batch.Length, random, device));
        if (_optimizer.Step(loss, schedule.LearningRate(Step)))
        {
            _state.LossSum += risk.Value();
        }
        else
        {
            _state.Skipped++;
            _state.SkippedInAll++;
        }

        _state.Step++;
    }

    private OfdmExample ExampleAt(long position)
    {
        (long pass, long index) = Math.DivRem(position, data.Training.Length);
        if (pass != _order.Pass)
        {
            _order = (pass, [.. data.Training]);
            new SeededRandom(Seeds.For(settings.Seed, RandomStream.Order, pass)).Shuffle(_order.Examples.AsSpan());
        }

        return _order.Examples[index];
    }

    private void FinishEpoch()
    {
        double heldOutRisk = HeldOutRisk();
        if (!double.IsFinite(heldOutRisk) || _state.Skipped > LargestSkippedShare * _state.Step)
        {
            throw new TrainingException(
                "Training diverged: its loss is not finite. Try another seed, and check the captures for junk.");
        }

        var epoch = new TrainingEpoch(TrainingPhase.Risk, _state.LossSum / (_state.Step - _state.Skipped), heldOutRisk);
        _state = new ScheduleState
        {
            Phase = TrainingPhase.Risk,
            Epoch = _state.Epoch + 1,
            SkippedInAll = _state.SkippedInAll,
            History = [.. _state.History, epoch],
        };
        reporter.EpochFinished(epoch, _state.Epoch, OfdmSchedule.Epochs);
    }

    private double HeldOutRisk()
    {
        using IDisposable frozen = no_grad();
        var random = new SeededRandom(Seeds.For(settings.Seed, RandomStream.Noise, HeldOutStream));
        double sum = 0;
        foreach (OfdmExample[] batch in data.HeldOut.Chunk(schedule.BatchSize))
        {
            using DisposeScope scope = NewDisposeScope();
            Tensor probe = data.Probe(batch.Length, random, device);
            sum += batch.Length * SteinRisk.Of(network, data.Grid, data.Pilots(batch, device), probe).Risk.Value();
        }

        return sum / data.HeldOut.Length;
    }

    private void Save()
    {
        if (settings.CheckpointPath is { } path)
        {
            TensorSet tensors = network.ExportWeights();
            tensors[MomentsTensor] =
                (ModuleWeights.ShapeOf(_optimizer.Moments), HostTensors.ToFloats(_optimizer.Moments));

            // The format counts the steps of two optimisers, and this run has one.
            new Checkpoint(identity, _state, OptimizerSteps: [_optimizer.Steps, 0], tensors, Best: null).Save(path);
        }
    }

    private void Restore(Checkpoint checkpoint)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor moments = _optimizer.Moments;
        network.ImportWeights(checkpoint.Tensors);
        float[] saved = checkpoint.Tensors.Require(MomentsTensor, ModuleWeights.ShapeOf(moments));
        moments.copy_(HostTensors.FromFloats(saved, moments.shape, CPU));
        _optimizer.Steps = checkpoint.OptimizerSteps[0];
        _state = checkpoint.State;
        reporter.Note($"Resuming at step {Step} of {schedule.Steps}.");
    }
}
