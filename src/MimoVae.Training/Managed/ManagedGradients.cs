using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace MimoVae.Training;

/// <summary>
/// The Compact paths' losses and gradients in managed code. These networks are so small that libtorch spends its time on
/// calling operations and not on arithmetic. Automatic differentiation stays the definition, which the tests compare
/// this with.
/// </summary>
internal sealed class ManagedGradients
{
    /// <summary>
    /// A batch is always cut into this many parts, whose sums are added in order. So the result does not depend on the
    /// number of threads that share them.
    /// </summary>
    private const int Parts = 4;

    private readonly PathWeights _aoa;
    private readonly PathWeights _channel;
    private readonly CapturePass[] _passes;

    private ManagedGradients(DualPathEncoder encoder, BeamGrid grid, UserCount users)
    {
        var tables = new BeamTables(grid);
        _aoa = new(encoder.Aoa, tables);
        _channel = new(encoder.Channel, tables);
        _passes = [.. Enumerable.Range(0, Parts).Select(_ => new CapturePass(tables, users, _aoa, _channel))];
    }

    /// <summary>The gradients of a run's paths; null if the run needs automatic differentiation.</summary>
    public static ManagedGradients? For(TrainingSettings settings, DualPathEncoder encoder, Device device)
    {
        bool isUsualRun = settings.Ablation is { Objective: ObjectiveKind.Elbo } && settings.UpdateOrder == UpdateOrder.AoaFirst;
        bool trainsEveryWeight = encoder.parameters().All(parameter => parameter.requires_grad);
        return isUsualRun && trainsEveryWeight && encoder.HasManagedGradient && device.type == DeviceType.CPU
            ? new(encoder, ((CompactAoaResNet)encoder.Aoa).Grid, settings.Users)
            : null;
    }

    /// <summary>A phase's mean loss on a batch.</summary>
    public double Evaluate(TrainingPhase phase, TrainingBatch batch) => Run(phase, batch, training: false);

    /// <summary>The same with each path's flat gradient. These hold until the next call.</summary>
    public (double Loss, float[] Aoa, float[] Channel) Differentiate(TrainingPhase phase, TrainingBatch batch)
    {
        double loss = Run(phase, batch, training: true);
        int count = batch.Examples.Length;
        return (loss, MeanOf(pass => pass.AoaGradient, count), MeanOf(pass => pass.ChannelGradient, count));
    }

    private double Run(TrainingPhase phase, TrainingBatch batch, bool training)
    {
        _aoa.Refresh();
        _channel.Refresh();
        TrainingExample[] examples = batch.Examples;
        var losses = new double[Parts];
        ChannelEstimatorExtensions.ForEachIndex(Parts, threads: get_num_threads(), RunPart, CancellationToken.None);
        return losses.Sum() / examples.Length;

        void RunPart(int part)
        {
            int first = part * examples.Length / Parts;
            int end = (part + 1) * examples.Length / Parts;
            losses[part] = _passes[part].Run(phase, examples.AsSpan(first..end), batch.Prior, training);
        }
    }

    private float[] MeanOf(Func<CapturePass, float[]> sumOf, int count)
    {
        float[] total = sumOf(_passes[0]);
        foreach (CapturePass pass in _passes.AsSpan(1))
        {
            TensorPrimitives.Add<float>(total, sumOf(pass), total);
        }

        TensorPrimitives.Multiply<float>(total, 1f / count, total);
        return total;
    }
}
