using MimoVae.Inference;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The paper's channel path with another head. The same ResNet-18 reads Y and does not see the directions, but it gives
/// a K×N combiner W, an offset b and one covariance, and each snapshot's mean is μ + b + W·yₘ/N.
/// </summary>
/// <remarks>
/// The optimal posterior has this form, with W, b and the covariance depending only on the directions and the noise.
/// So the pooled features need to carry K directions, where the published head needs them to carry all K·M gains.
/// </remarks>
internal sealed class CombinerChannelResNet : ChannelPath
{
    [ComponentName(Name = "resnet")]
    private readonly ResNet18 _network;

    private readonly int _users;
    private readonly int _elements;
    private readonly int _snapshots;

    public CombinerChannelResNet(PathContext context, int width)
        : base(nameof(CombinerChannelResNet))
    {
        _users = context.FixedUsers("The paper's channel ResNet");
        _elements = context.Array.Elements;
        _snapshots = context.Snapshots;
        Width = width;
        _network = new ResNet18(width, _users * OutputsPerUser);
        RegisterComponents();
    }

    internal override string Kind => Architecture.Combiner;

    /// <summary>The length of a user's row of [W b].</summary>
    private int RowLength => _elements + 1;

    /// <summary>The real parts of a row of [W b], its imaginary parts, and that row of the packed factor.</summary>
    private int OutputsPerUser => (2 * RowLength) + _users;

    public override void Initialize(Generator generator)
    {
        base.Initialize(generator);
        _network.StartQuietly();
    }

    public override GainPosterior EstimateGains(SteeredBatch steered)
    {
        ArgumentNullException.ThrowIfNull(steered);
        CaptureBatch batch = steered.Batch;
        PaperChannelResNet.RequireSnapshots(steered, _snapshots);

        Tensor output = _network.forward(batch.Samples.AsImage()).view(-1, _users, OutputsPerUser);
        Tensor rows = complex(output.narrow(2, 0, RowLength), output.narrow(2, RowLength, RowLength));
        Tensor combiner = rows.narrow(2, 0, _elements); // [batch, K, N]
        Tensor offset = rows.narrow(2, _elements, 1); // [batch, K, 1]
        Tensor mean = combiner.matmul(batch.Samples).Over(_elements).Plus(offset);

        Tensor deviation = batch.NoiseVariance.Over(_elements).sqrt().view(-1, 1, 1);
        Tensor factor = output.narrow(2, 2 * RowLength, _users).AsCholeskyFactor() * deviation;
        return new GainPosterior(batch.PriorMean.Plus(mean), factor);
    }
}
