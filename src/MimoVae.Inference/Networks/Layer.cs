namespace MimoVae.Inference;

/// <summary>A convolution's or dense layer's weights, packed for the kernels. Immutable.</summary>
internal sealed class Layer
{
    /// <summary>A row for each tap and input channel, and a column for each output channel.</summary>
    private readonly FloatRows _weights;
    private readonly FloatRows _bias;

    /// <summary>Each tap's offset in a flat buffer of the grid.</summary>
    private readonly int[] _taps;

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
        Outputs = outputs;
        _taps = kernel.Length == 0 ? [0] : Taps(kernel[0], kernel[1], stride);
        _weights = new(_taps.Length * inputs, outputs);
        _bias = new(1, outputs);
        tensors.Require($"{name}.bias", [outputs]).CopyTo(_bias[0]);
        for (int i = 0; i < weights.Length; i++)
        {
            (int channels, int tap) = Math.DivRem(i, _taps.Length);
            (int output, int input) = Math.DivRem(channels, inputs);
            _weights[(tap * inputs) + input][output] = weights[i];
        }
    }

    public int Outputs { get; }

    /// <summary>Convolves channels that have zeros around them. See <see cref="Kernels.Convolve"/> for the two options.</summary>
    public void Convolve(Kernels kernels, FloatRows input, FloatRows output, ReadOnlySpan<float> reluMask = default, FloatRows? addend = null) =>
        kernels.Convolve(_weights, _bias, _taps, input, output, reluMask, addend);

    /// <summary>output = weights · input + bias, into a padded row.</summary>
    public void Apply(Kernels kernels, ReadOnlySpan<float> input, Span<float> output) => kernels.Dense(_weights, _bias, input, output);

    /// <summary>The offsets of a kernel's taps, row by row, in a flat buffer whose rows are <paramref name="stride"/> apart.</summary>
    public static int[] Taps(int height, int width, int stride) =>
    [
        .. from row in Enumerable.Range(-(height / 2), height)
           from column in Enumerable.Range(-(width / 2), width)
           select (row * stride) + column,
    ];
}
