using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>One thread's pass through a dense stem, two residual blocks and a head, and back.</summary>
internal sealed class DenseResNetPass
{
    private readonly TrainedLayer _stem;
    private readonly BlockPass _first;
    private readonly BlockPass _second;
    private readonly TrainedLayer _head;
    private readonly Kernels _kernels;
    private readonly FloatRows _input;
    private readonly FloatRows _inputSlope;
    private readonly FloatRows _state;
    private readonly FloatRows _stateSlope;
    private readonly FloatRows _output;
    private readonly FloatRows _outputSlope;

    /// <param name="weights">The path.</param>
    /// <param name="prefix">What the names of the network's layers start with.</param>
    /// <param name="kernels">The thread's kernels.</param>
    public DenseResNetPass(PathWeights weights, string prefix, Kernels kernels)
    {
        _stem = weights[$"{prefix}stem"];
        _first = new(weights, $"{prefix}block1", kernels);
        _second = new(weights, $"{prefix}block2", kernels);
        _head = weights[$"{prefix}head"];
        _kernels = kernels;
        _input = _stem.CreateInput();
        _inputSlope = _stem.CreateInput();
        _state = _stem.CreateOutput();
        _stateSlope = _stem.CreateOutput();
        _output = _head.CreateOutput();
        _outputSlope = _head.CreateOutput();
    }

    /// <summary>To be written before <see cref="Forward"/>.</summary>
    public Span<float> Input => _input[0];

    /// <summary>To be written before <see cref="Backward"/>.</summary>
    public Span<float> OutputSlope => _outputSlope[0];

    public ReadOnlySpan<float> Forward()
    {
        _stem.Activate(_kernels, _input, _state);
        _first.Forward(_state);
        _second.Forward(_first.Output);
        _head.Apply(_kernels, _second.Output, _output);
        return _output[0];
    }

    /// <summary>Adds to the path's gradient, and returns the input's slope.</summary>
    public ReadOnlySpan<float> Backward(Span<float> gradient)
    {
        _head.AddGradient(_kernels, _second.Output, _outputSlope, gradient);
        _head.PassBack(_kernels, _outputSlope, _stateSlope);
        _second.Backward(_first.Output, _stateSlope, gradient);
        _first.Backward(_state, _stateSlope, gradient);
        Slopes.Gate(_stateSlope, _state);
        _stem.AddGradient(_kernels, _input, _stateSlope, gradient);
        _stem.PassBack(_kernels, _stateSlope, _inputSlope);
        return _inputSlope[0];
    }
}
