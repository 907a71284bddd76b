using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The paper's channel path: a ResNet-18 from the real and imaginary parts of Y to each snapshot's posterior mean and
/// full complex covariance. It does not see the directions, and it serves only the number of snapshots that it was
/// built for.
/// </summary>
public sealed class PaperChannelResNet : ChannelPath
{
    private const int MostOutputs = 1 << 16;

    [ComponentName(Name = "resnet")]
    private readonly ResNet18 _network;

    private readonly int _users;
    private readonly int _snapshots;

    /// <summary>Makes the path for a fixed number of users and snapshots.</summary>
    /// <param name="context">The problem.</param>
    /// <param name="width">The channels of the first stage, a multiple of 16. The paper has 64.</param>
    public PaperChannelResNet(PathContext context, int width = ResNet18.PublishedWidth)
        : base(nameof(PaperChannelResNet))
    {
        ArgumentNullException.ThrowIfNull(context);
        _users = context.FixedUsers("The paper's channel ResNet");
        _snapshots = context.Snapshots;
        long outputs = (long)_snapshots * _users * (2 + _users);
        if (outputs > MostOutputs)
        {
            throw new ArgumentException(
                $"The paper's channel ResNet would need {outputs} outputs for {_snapshots} snapshots of {_users} users, "
                + $"and may have {MostOutputs}. Cut the captures shorter, or use the Compact preset.",
                nameof(context));
        }

        Width = width;
        _network = new(width, (int)outputs);
        RegisterComponents();
    }

    internal override string Kind => ResNet18.Kind;

    /// <inheritdoc/>
    public override void Initialize(Generator generator)
    {
        base.Initialize(generator);
        _network.StartQuietly();
    }

    /// <inheritdoc/>
    public override GainPosterior EstimateGains(SteeredBatch steered)
    {
        ArgumentNullException.ThrowIfNull(steered);
        CaptureBatch batch = steered.Batch;
        RequireSnapshots(steered, _snapshots);

        // Each snapshot has a row per user: the mean's two parts, then that row of the packed factor.
        Tensor output = _network.forward(batch.Samples.AsImage()).view(-1, _snapshots, _users, 2 + _users);
        Tensor mean = complex(output.select(3, 0), output.select(3, 1)).transpose(1, 2);
        Tensor deviation = batch.NoiseVariance.Over(batch.Elements).sqrt().view(-1, 1, 1, 1);
        return new(batch.PriorMean.Plus(mean), output.narrow(3, 2, _users).AsCholeskyFactor() * deviation);
    }

    internal static void RequireSnapshots(SteeredBatch steered, int snapshots)
    {
        if (steered.Batch.Snapshots != snapshots)
        {
            throw new ArgumentException(
                $"The paper's channel ResNet was built for {snapshots} snapshots and got {steered.Batch.Snapshots}. "
                + "Cut the captures to that length, or use the Compact preset.",
                nameof(steered));
        }
    }
}
