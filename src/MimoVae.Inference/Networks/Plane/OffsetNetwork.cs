using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The offset head's forward pass. A plane's sub-cells are a quarter of a beam wide, which is too coarse for close users.
/// So a dense network reads the <see cref="OffsetInput"/> of each user, and moves it by tanh(output) cells along each axis.
/// </summary>
internal sealed class OffsetNetwork(OffsetWeights weights, BeamGrid grid, int mostUsers, Kernels kernels)
{
    private readonly FloatRows _input = new(1, OffsetInput.Length(grid));
    private readonly FloatRows _whitened = new(1, OffsetInput.Length(grid));
    private readonly DenseNetwork _network = new(weights.Network, kernels);
    private readonly Hypothesis _rough = new(mostUsers);

    /// <summary>The move that the network's output stands for, with its input's mirror undone.</summary>
    public static Coordinates OffsetOf(ReadOnlySpan<float> output, Coordinates mirror, BeamGrid grid) =>
        new(mirror.U * grid.X.Step * MathF.Tanh(output[0]), mirror.V * grid.Y.Step * MathF.Tanh(output[1]));

    public void Move(FloatRows features, Hypothesis users)
    {
        _rough.CopyFrom(users);
        for (int k = 0; k < users.Count; k++)
        {
            Coordinates mirror = OffsetInput.Write(grid, features, _rough.Sources, k, _input[0]);
            weights.Whitening.Apply(kernels, _input[0], _whitened[0]);
            users[k] += OffsetOf(_network.Run(_whitened[0]), mirror, grid);
        }
    }
}
