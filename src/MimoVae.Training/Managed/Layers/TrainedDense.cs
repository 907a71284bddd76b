using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>A dense layer, whose activations are single rows.</summary>
internal sealed class TrainedDense(LayerPlace place) : TrainedLayer
{
    private readonly FloatRows _byInput = new(place.Inputs, place.Outputs);
    private readonly FloatRows _byOutput = new(place.Outputs, place.Inputs);
    private readonly FloatRows _biases = new(1, place.Outputs);
    private readonly FloatRows _zeros = new(1, place.Inputs);

    public override FloatRows CreateInput() => new(1, place.Inputs);

    public override FloatRows CreateOutput() => new(1, place.Outputs);

    public override void Pack(ReadOnlySpan<float> weights, ReadOnlySpan<float> biases)
    {
        biases.CopyTo(_biases[0]);
        int inputs = place.Inputs;
        for (int output = 0; output < biases.Length; output++)
        {
            ReadOnlySpan<float> row = weights.Slice(output * inputs, inputs);
            row.CopyTo(_byOutput[output]);
            for (int input = 0; input < row.Length; input++)
            {
                _byInput[input][output] = row[input];
            }
        }
    }

    public override void Apply(Kernels kernels, FloatRows input, FloatRows output) =>
        kernels.Dense(_byInput, _biases, input[0], output[0]);

    public override void Activate(Kernels kernels, FloatRows input, FloatRows output, FloatRows? addend = null)
    {
        Apply(kernels, input, output);
        kernels.Relu(output[0], addend is null ? default : addend[0]);
    }

    public override void AddGradient(Kernels kernels, FloatRows input, FloatRows outputSlope, Span<float> gradient)
    {
        ReadOnlySpan<float> inputs = input[0][..place.Inputs];
        ReadOnlySpan<float> slopes = outputSlope[0][..place.Outputs];
        for (int output = 0; output < slopes.Length; output++)
        {
            // A ReLU leaves about half of the slopes at zero.
            if (slopes[output] != 0)
            {
                Span<float> row = gradient.Slice(place.WeightOffset + (output * inputs.Length), inputs.Length);
                TensorPrimitives.MultiplyAdd(inputs, slopes[output], row, row);
                gradient[place.BiasOffset + output] += slopes[output];
            }
        }
    }

    public override void PassBack(Kernels kernels, FloatRows outputSlope, FloatRows inputSlope, FloatRows? addend = null) =>
        kernels.Dense(_byOutput, addend ?? _zeros, outputSlope[0], inputSlope[0]);
}
