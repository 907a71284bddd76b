using MimoVae.Channels;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>Examples with one number of users, on the device and in the current dispose scope.</summary>
internal sealed class TrainingBatch(TrainingExample[] examples, PriorTensors prior, DirectionSpace space)
{
    public TrainingExample[] Examples => examples;

    public DirectionSpace Space => space;

    public int Axes => space.Axes;

    public PriorTensors Prior => prior;

    /// <summary>Copied to the device when first read.</summary>
    public CaptureBatch Captures => field ??= CaptureBatch.Gather(OfOneLength(examples), prior);

    /// <summary>[batch, K, axes], copied to the device when first read.</summary>
    public Tensor Labels => field ??=
        DirectionTensors.From(Array.ConvertAll(examples, example => example.Labels), space, Captures.Samples.device);

    public double Baseline => examples.Average(example => (double)example.Baseline);

    /// <summary>The weighted loss at given directions with closed-form gains: [batch].</summary>
    public Tensor ClosedFormLoss(SteeredBatch steered) =>
        Weigh(Elbo.ExpectedLoss(steered, ClosedFormChannelPath.Solve(steered)));

    /// <summary>
    /// Weighs each capture's nats by σ²/(N·M), which turns them into shares of one user's power. Unweighted, the
    /// captures with the highest SNR would drown the rest.
    /// </summary>
    public Tensor Weigh(Tensor nats) => nats * Captures.NoiseVariance.Over(Captures.Elements * Captures.Snapshots);

    /// <summary>Pads the shorter captures for this batch alone, so that none is stored longer than it came.</summary>
    private static LevelledCapture[] OfOneLength(TrainingExample[] examples)
    {
        LevelledCapture[] inputs = Array.ConvertAll(examples, example => example.Input);
        int longest = inputs.Max(input => input.Capture.Snapshots);
        return Array.ConvertAll(inputs, input => input with { Capture = SnapshotPadding.Pad(input.Capture, longest) });
    }
}
