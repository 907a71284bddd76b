namespace MimoVae.Inference;

/// <summary>The weights of the Compact channel ResNet for K users, from the tensors <c>channel.*</c>.</summary>
internal sealed class ChannelWeights
{
    public ChannelWeights(TensorSet tensors, int users)
    {
        int width = tensors.Width("channel.stem.bias", most: 4096);
        Stem = new(tensors, "channel.stem", width, (2 * users * users) + 1, []);
        Blocks = [Block("channel.block1"), Block("channel.block2")];
        Head = new(tensors, "channel.head", (3 * users * users) + (2 * users), width, []);

        (Layer, Layer) Block(string name) => (new(tensors, $"{name}.inner", width, width, []), new(tensors, $"{name}.outer", width, width, []));
    }

    public Layer Stem { get; }

    public (Layer Inner, Layer Outer)[] Blocks { get; }

    public Layer Head { get; }
}
