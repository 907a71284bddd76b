using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>One thread's pass through a residual block, x ↦ relu(x + outer(relu(inner(x)))), and back.</summary>
internal sealed class BlockPass
{
    private readonly TrainedLayer _inner;
    private readonly TrainedLayer _outer;
    private readonly Kernels _kernels;
    private readonly FloatRows _hidden;
    private readonly FloatRows _hiddenSlope;

    public BlockPass(PathWeights weights, string name, Kernels kernels)
    {
        _inner = weights[$"{name}.inner"];
        _outer = weights[$"{name}.outer"];
        _kernels = kernels;
        _hidden = _inner.CreateOutput();
        _hiddenSlope = _inner.CreateOutput();
        Output = _outer.CreateOutput();
    }

    public FloatRows Output { get; }

    public void Forward(FloatRows input)
    {
        _inner.Activate(_kernels, input, _hidden);
        _outer.Activate(_kernels, _hidden, Output, addend: input);
    }

    /// <summary>Turns the output's slope into the input's, in place, and adds to the path's gradient.</summary>
    public void Backward(FloatRows input, FloatRows slope, Span<float> gradient)
    {
        Slopes.Gate(slope, Output);
        _outer.AddGradient(_kernels, _hidden, slope, gradient);
        _outer.PassBack(_kernels, slope, _hiddenSlope);
        Slopes.Gate(_hiddenSlope, _hidden);
        _inner.AddGradient(_kernels, input, _hiddenSlope, gradient);
        _inner.PassBack(_kernels, _hiddenSlope, slope, addend: slope);
    }
}
