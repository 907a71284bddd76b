using MimoVae.Channels;
using MimoVae.Inference;
using TorchSharp.Modules;
using TorchSharp.Utils;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The Compact channel path. Two residual dense blocks map AᴴA/N and the noise level to a K×K filter on the matched-filter
/// outputs AᴴY/N, an offset, and the posterior's Cholesky factor. It serves any number of snapshots.
/// </summary>
public sealed class CompactChannelResNet : ChannelPath
{
    private readonly int _users;

    [ComponentName(Name = "stem")]
    private readonly Linear _stem;

    [ComponentName(Name = "block1")]
    private readonly ResidualBlock _first;

    [ComponentName(Name = "block2")]
    private readonly ResidualBlock _second;

    [ComponentName(Name = "head")]
    private readonly Linear _head;

    /// <summary>Makes the path for a fixed number of users.</summary>
    /// <param name="context">The problem.</param>
    /// <param name="width">The width of the dense layers.</param>
    public CompactChannelResNet(PathContext context, int width = 64)
        : base(nameof(CompactChannelResNet))
    {
        ArgumentNullException.ThrowIfNull(context);
        Guard.InRange(width, 4, 1024, "The Compact channel ResNet's width");
        Width = width;
        _users = context.FixedUsers("The Compact channel ResNet");
        _stem = nn.Linear((2 * _users * _users) + 1, width);
        _first = new(() => nn.Linear(width, width));
        _second = new(() => nn.Linear(width, width));
        _head = nn.Linear(width, (3 * _users * _users) + (2 * _users));
        RegisterComponents();
    }

    /// <inheritdoc/>
    public override bool AcceptsAnySnapshots => true;

    internal override string Kind => Architecture.Compact;

    /// <summary>Starts close to the matched filter, which is right for users far apart at a high SNR.</summary>
    public override void Initialize(Generator generator)
    {
        base.Initialize(generator);
        Shrink(_head.weight!, 0.01);
    }

    /// <inheritdoc/>
    public override GainPosterior EstimateGains(SteeredBatch steered)
    {
        ArgumentNullException.ThrowIfNull(steered);
        long elements = steered.Batch.Elements;
        long square = _users * _users;
        Tensor variance = steered.Batch.NoiseVariance.view(-1, 1).Over(elements);
        Tensor input = cat([steered.Gram.AsImage().flatten(1).Over(elements), variance.log().Over(4)], 1);
        Tensor state = _second.forward(_first.forward(_stem.forward(input).relu_()));

        // Re F, Im F, Re b, Im b and Z, as the managed ChannelNetwork defines them.
        Tensor[] output = _head.forward(state).split([square, square, _users, _users, square], 1);
        Tensor identity = eye(_users, _users, input.dtype, input.device).view(-1);
        Tensor filter = complex(output[0].Plus(identity).Over(elements), output[1].Over(elements)).view(-1, _users, _users);
        Tensor offset = complex(output[2], output[3]).unsqueeze(2);
        Tensor factor = output[4].view(-1, _users, _users).AsCholeskyFactor() * variance.sqrt().unsqueeze(2);
        return new(filter.bmm(steered.Matched).Plus(offset), factor);
    }
}
