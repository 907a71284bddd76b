using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>One thread's pass through x ↦ x + context(mean of x, maximum of x), and back.</summary>
/// <param name="layer">The dense layer from the channels' means and maxima to their shifts.</param>
/// <param name="output">Room for the result.</param>
/// <param name="tables">The grid.</param>
/// <param name="kernels">The thread's kernels.</param>
internal sealed class ContextPass(TrainedLayer layer, FloatRows output, BeamTables tables, Kernels kernels)
{
    private readonly float _cellShare = 1f / (tables.Grid.X.Cells * tables.Grid.Y.Cells);
    private readonly FloatRows _pooled = layer.CreateInput();
    private readonly FloatRows _pooledSlope = layer.CreateInput();
    private readonly FloatRows _shifts = layer.CreateOutput();
    private readonly FloatRows _shiftSlope = layer.CreateOutput();

    public FloatRows Output => output;

    private int Width => output.Rows;

    public void Forward(FloatRows input)
    {
        Span<float> means = _pooled[0][..Width];
        kernels.Pool(input, means, maxima: _pooled[0][Width..]);
        TensorPrimitives.Multiply(means, _cellShare, means);
        layer.Apply(kernels, _pooled, _shifts);
        for (int channel = 0; channel < Width; channel++)
        {
            input[channel].CopyTo(output[channel]);
        }

        kernels.Shift(output, _shifts[0], tables.IsCell);
    }

    /// <summary>Turns the output's slope into the input's, in place, and adds to the path's gradient.</summary>
    public void Backward(FloatRows input, FloatRows slope, Span<float> gradient)
    {
        for (int channel = 0; channel < Width; channel++)
        {
            _shiftSlope[0][channel] = TensorPrimitives.Dot(slope[channel], tables.IsCell);
        }

        layer.AddGradient(kernels, _pooled, _shiftSlope, gradient);
        layer.PassBack(kernels, _shiftSlope, _pooledSlope);
        Span<float> meanSlopes = _pooledSlope[0][..Width];
        TensorPrimitives.Multiply(meanSlopes, _cellShare, meanSlopes);
        kernels.Shift(slope, meanSlopes, tables.IsCell);
        for (int channel = 0; channel < Width; channel++)
        {
            int largest = kernels.IndexOfLargest(input[channel], tables.IsCell);
            slope[channel][largest] += _pooledSlope[0][Width + channel];
        }
    }
}
