namespace MimoVae.Inference;

/// <summary>The weights of a <see cref="DenseNetwork"/>.</summary>
internal sealed class DenseWeights
{
    /// <param name="tensors">The model's tensors.</param>
    /// <param name="name">The network's name, with which its tensors' names begin.</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="outputs">The number of outputs.</param>
    public DenseWeights(TensorSet tensors, string name, int inputs, int outputs)
    {
        int width = tensors.Width($"{name}.stem.bias", most: 4096);
        Stem = new(tensors, $"{name}.stem", width, inputs, []);
        Blocks = [Block($"{name}.block1"), Block($"{name}.block2")];
        Head = new(tensors, $"{name}.head", outputs, width, []);

        (Layer, Layer) Block(string block) => (new(tensors, $"{block}.inner", width, width, []), new(tensors, $"{block}.outer", width, width, []));
    }

    public Layer Stem { get; }

    public (Layer Inner, Layer Outer)[] Blocks { get; }

    public Layer Head { get; }
}
