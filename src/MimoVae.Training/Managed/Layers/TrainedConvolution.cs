using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>A convolution over the grid, whose activations have a row for each channel.</summary>
internal sealed class TrainedConvolution : TrainedLayer
{
    private readonly LayerPlace _place;
    private readonly BeamTables _tables;
    private readonly int[] _taps;

    /// <summary>A row for each tap and input, and a column for each output.</summary>
    private readonly FloatRows _forward;

    /// <summary>The same with inputs and outputs swapped and the kernel mirrored, which convolves a slope backward.</summary>
    private readonly FloatRows _backward;
    private readonly FloatRows _biases;
    private readonly FloatRows _zeros;

    public TrainedConvolution(LayerPlace place, BeamTables tables)
    {
        _place = place;
        _tables = tables;
        _taps = Layer.Taps(height: place.Shape[2], width: place.Shape[3], tables.Grid.Stride);
        _forward = new(_taps.Length * place.Inputs, place.Outputs);
        _backward = new(_taps.Length * place.Outputs, place.Inputs);
        _biases = new(1, place.Outputs);
        _zeros = new(1, place.Inputs);
    }

    public override FloatRows CreateInput() => AoaNetwork.CreateChannels(_place.Inputs, _tables);

    public override FloatRows CreateOutput() => AoaNetwork.CreateChannels(_place.Outputs, _tables);

    public override void Pack(ReadOnlySpan<float> weights, ReadOnlySpan<float> biases)
    {
        biases.CopyTo(_biases[0]);
        int index = 0;
        for (int output = 0; output < _place.Outputs; output++)
        {
            for (int input = 0; input < _place.Inputs; input++)
            {
                for (int tap = 0; tap < _taps.Length; tap++, index++)
                {
                    int mirrored = _taps.Length - 1 - tap;
                    _forward[(tap * _place.Inputs) + input][output] = weights[index];
                    _backward[(mirrored * _place.Outputs) + output][input] = weights[index];
                }
            }
        }
    }

    public override void Apply(Kernels kernels, FloatRows input, FloatRows output) =>
        kernels.Convolve(_forward, _biases, _taps, input, output, reluMask: default, addend: null);

    public override void Activate(Kernels kernels, FloatRows input, FloatRows output, FloatRows? addend = null) =>
        kernels.Convolve(_forward, _biases, _taps, input, output, _tables.IsCell, addend);

    public override void AddGradient(Kernels kernels, FloatRows input, FloatRows outputSlope, Span<float> gradient)
    {
        int weights = _place.Outputs * _place.Inputs * _taps.Length;
        kernels.Correlate(outputSlope, _taps, input, gradient.Slice(_place.WeightOffset, weights));
        for (int output = 0; output < _place.Outputs; output++)
        {
            gradient[_place.BiasOffset + output] += TensorPrimitives.Sum<float>(outputSlope[output]);
        }
    }

    /// <summary>This also writes between the grid's rows. The ReLU before each convolution clears that again.</summary>
    public override void PassBack(Kernels kernels, FloatRows outputSlope, FloatRows inputSlope, FloatRows? addend = null) =>
        kernels.Convolve(_backward, _zeros, _taps, outputSlope, inputSlope, reluMask: default, addend);
}
