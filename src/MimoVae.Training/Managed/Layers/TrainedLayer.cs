using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// A linear layer with its backward pass. A <i>slope</i> is the loss's derivative for an activation, and is laid out like
/// it. Only <see cref="Pack"/> changes the layer, so between two of those any number of threads may use it.
/// </summary>
internal abstract class TrainedLayer
{
    /// <summary>Makes room for the input, or for its slope.</summary>
    public abstract FloatRows CreateInput();

    /// <summary>Makes room for the output, or for its slope.</summary>
    public abstract FloatRows CreateOutput();

    /// <summary>Copies the weights from TorchSharp's layout into the kernels'.</summary>
    public abstract void Pack(ReadOnlySpan<float> weights, ReadOnlySpan<float> biases);

    /// <summary>output = layer(input).</summary>
    public abstract void Apply(Kernels kernels, FloatRows input, FloatRows output);

    /// <summary>output = relu(layer(input) + addend), where a missing addend counts as zero.</summary>
    public abstract void Activate(Kernels kernels, FloatRows input, FloatRows output, FloatRows? addend = null);

    /// <summary>Adds this layer's part to its path's flat gradient.</summary>
    public abstract void AddGradient(Kernels kernels, FloatRows input, FloatRows outputSlope, Span<float> gradient);

    /// <summary>inputSlope = weightsᵀ · outputSlope + addend. The addend may be the input's slope itself.</summary>
    public abstract void PassBack(Kernels kernels, FloatRows outputSlope, FloatRows inputSlope, FloatRows? addend = null);
}
