namespace MimoVae.Inference;

/// <summary>A convolution's or dense layer's weights, packed for <see cref="ProductKernel{T}"/>.</summary>
internal sealed unsafe class Layer
{
    private readonly FloatRows _weights, _bias;
    private readonly int[] _taps;
    private readonly int _inputs;

    /// <summary>Packs the tensors <c>name.weight</c>, shaped [outputs, inputs, .. kernel], and <c>name.bias</c>.</summary>
    /// <param name="tensors">The model's tensors.</param>
    /// <param name="name">The layer's name.</param>
    /// <param name="outputs">The number of output channels.</param>
    /// <param name="inputs">The number of input channels.</param>
    /// <param name="kernel">A convolution's height and width; empty for a dense layer.</param>
    /// <param name="stride">The distance between the grid's rows.</param>
    public Layer(TensorSet tensors, string name, int outputs, int inputs, int[] kernel, int stride = 0)
    {
        float[] weights = tensors.Require($"{name}.weight", [outputs, inputs, .. kernel]);
        (int height, int width) = kernel.Length == 0 ? (1, 1) : (kernel[0], kernel[1]);
        _taps = [.. Enumerable.Range(0, height * width).Select(tap => (((tap / width) - (height / 2)) * stride) + (tap % width) - (width / 2))];
        (Outputs, _inputs, _weights, _bias) = (outputs, inputs, new(_taps.Length * inputs, outputs), new(1, outputs));
        tensors.Require($"{name}.bias", [outputs]).CopyTo(_bias.Span());
        for (int i = 0; i < weights.Length; i++)
        {
            _weights[(i % _taps.Length * inputs) + (i / _taps.Length % inputs)][i / _taps.Length / inputs] = weights[i];
        }
    }

    public int Outputs { get; }

    /// <summary>Convolves rows of channels that have zeros around them. See <see cref="Product"/> for the two options.</summary>
    public void Convolve<T>(FloatRows input, FloatRows output, float* reluMask = null, float* addend = null)
        where T : unmanaged, ILanes<T>
    {
        fixed (int* taps = _taps)
        {
            ProductKernel<T>.Multiply(new()
            {
                Left = _weights.Data,
                LeftRowStride = 1,
                LeftDepthStride = _weights.Stride,
                Right = input.Data,
                RightStride = input.Stride,
                Taps = taps,
                TapCount = _taps.Length,
                Result = output.Data,
                ResultStride = output.Stride,
                Rows = Outputs,
                Depth = _inputs,
                Columns = output.Columns,
                Bias = _bias.Data,
                Addend = addend,
                ReluMask = reluMask,
            });
        }
    }

    /// <summary>output = weights · input + bias, into a padded row.</summary>
    public void Apply<T>(float* input, float* output)
        where T : unmanaged, ILanes<T> => ProductKernel<T>.Multiply(new()
        {
            Left = input,
            LeftDepthStride = 1,
            Right = _weights.Data,
            RightStride = _weights.Stride,
            Result = output,
            Rows = 1,
            Depth = _inputs,
            Columns = _weights.Columns,
            Addend = _bias.Data,
        });
}
