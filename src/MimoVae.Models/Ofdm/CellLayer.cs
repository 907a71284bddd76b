using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// A dense layer on each cell, or a zero-padded convolution, on [batch, delay cells, cells, channels].
/// </summary>
internal sealed class CellLayer : nn.Module<Tensor, Tensor>
{
    /// <summary>
    /// A convolution's weights are stored this many times as large as they act. Adam moves every weight alike, and a
    /// convolution has nine times as many inputs, so it needs the smaller step.
    /// </summary>
    private const double ConvolutionStorage = 4;

    private readonly long[] _dilation;

    private CellLayer(long[] shape, long[] dilation)
        : base(nameof(CellLayer))
    {
        _dilation = dilation;
        register_parameter("weight", new Parameter(zeros(shape)));
        register_parameter("bias", new Parameter(zeros([shape[0]])));
    }

    /// <summary>The weights as they act.</summary>
    public Tensor Weight => IsDense ? get_parameter("weight")! : get_parameter("weight")!.Over(ConvolutionStorage);

    public Tensor Bias => get_parameter("bias")!;

    private bool IsDense => _dilation.Length == 0;

    public static CellLayer Dense(int inputs, int outputs) => new([outputs, inputs], dilation: []);

    /// <summary>
    /// Three taps in delay, this far apart, by three neighbouring cells. The channels must be a multiple of 16.
    /// </summary>
    public static CellLayer OverDelayAndCells(int channels, int dilation) =>
        new([channels, channels, 3, 3], [dilation, 1]);

    /// <summary>Three taps a row of cells apart. The channels must be a multiple of 16.</summary>
    public static CellLayer AcrossRows(int channels, int cellsInRow) =>
        new([channels, channels, 3, 1], [1, cellsInRow]);

    /// <summary>Draws weights that multiply the input's level by <paramref name="gain"/>.</summary>
    public void Initialize(Generator generator, double gain)
    {
        using IDisposable frozen = no_grad();
        Tensor weight = get_parameter("weight")!;
        double deviation = gain * (IsDense ? 1 : ConvolutionStorage) / Math.Sqrt(weight.numel() / weight.shape[0]);
        weight.copy_(randn(weight.shape, generator: generator).Times(deviation));
    }

    public override Tensor forward(Tensor input)
    {
        if (IsDense)
        {
            return nn.functional.linear(input, Weight, Bias);
        }

        // A kernel of 3×1 is stored as the managed layer wants it, and runs along the cells.
        Tensor kernel = Weight;
        kernel = kernel.shape[3] == 1 ? kernel.transpose(2, 3) : kernel;
        long[] padding = [_dilation[0] * (kernel.shape[2] / 2), _dilation[1]];
        return nn.functional.conv2d(input.permute(0, 3, 1, 2), kernel, Bias, padding: padding, dilation: _dilation)
            .permute(0, 2, 3, 1);
    }
}
