using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>A zero-padded convolution on [batch, rows, columns, channels], whose gradient is right for any number of channels.</summary>
internal sealed class GridConvolution : nn.Module<Tensor, Tensor>
{
    /// <summary>libtorch's gradient reads uninitialised memory unless the output channels fill whole vectors, so spare ones are added.</summary>
    private const int VectorWidth = 16;

    private readonly long[] _padding;
    private readonly int _outputs, _spare;

    public GridConvolution(int inputs, int outputs, int height, int width)
        : base(nameof(GridConvolution))
    {
        (_padding, _outputs, _spare) = ([height / 2, width / 2], outputs, -outputs & (VectorWidth - 1));
        using Conv2d template = nn.Conv2d(inputs, outputs, (height, width));
        register_parameter("weight", new Parameter(template.weight!.detach().DetachFromDisposeScope()));
        register_parameter("bias", new Parameter(template.bias!.detach().DetachFromDisposeScope()));
    }

    public override Tensor forward(Tensor input)
    {
        Tensor weight = get_parameter("weight")!, bias = get_parameter("bias")!;
        if (_spare == 0)
        {
            return Convolve(input, weight, bias);
        }

        return Convolve(input, nn.functional.pad(weight, [0, 0, 0, 0, 0, 0, 0, _spare]), nn.functional.pad(bias, [0, _spare])).narrow(3, 0, _outputs).contiguous();
    }

    private Tensor Convolve(Tensor input, Tensor weight, Tensor bias) =>
        nn.functional.conv2d(input.permute(0, 3, 1, 2), weight, bias, padding: _padding).permute(0, 2, 3, 1);
}
