namespace MimoVae.Inference;

/// <summary>A dense ResNet's forward pass: x = relu(stem(input)); twice x = relu(x + outer(relu(inner(x)))); then the head.</summary>
internal sealed class DenseNetwork(DenseWeights weights, Kernels kernels)
{
    private readonly FloatRows _state = new(1, weights.Stem.Outputs);
    private readonly FloatRows _hidden = new(1, weights.Stem.Outputs);
    private readonly FloatRows _change = new(1, weights.Stem.Outputs);
    private readonly FloatRows _output = new(1, weights.Head.Outputs);

    /// <summary>The head's output. It holds until the next call.</summary>
    public ReadOnlySpan<float> Run(ReadOnlySpan<float> input)
    {
        weights.Stem.Apply(kernels, input, _state[0]);
        kernels.Relu(_state[0]);
        foreach ((Layer inner, Layer outer) in weights.Blocks)
        {
            inner.Apply(kernels, _state[0], _hidden[0]);
            kernels.Relu(_hidden[0]);
            outer.Apply(kernels, _hidden[0], _change[0]);
            kernels.Relu(_state[0], addend: _change[0]);
        }

        weights.Head.Apply(kernels, _state[0], _output[0]);
        return _output[0];
    }
}
