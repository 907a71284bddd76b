using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// A square convolution without a bias, padded with zeros by half its kernel. A capture is a small image, which the
/// strides of a ResNet-18 soon reduce to one row or column. Some taps then meet only the padding, and are left out.
/// </summary>
internal sealed class ImageConvolution : nn.Module<Tensor, Tensor>
{
    private const string Weight = "weight";
    private const int RowAxis = 2;
    private const int ColumnAxis = 3;

    private readonly int _kernel;
    private readonly int _stride;

    public ImageConvolution(int inputs, int outputs, int kernel, int stride)
        : base(nameof(ImageConvolution))
    {
        _kernel = kernel;
        _stride = stride;

        // These are the starting weights of libtorch's own layer, for a path that is used without Initialize.
        double bound = 1 / Math.Sqrt(inputs * kernel * kernel);
        Tensor weight = empty([outputs, inputs, kernel, kernel], ScalarType.Float32, CPU).uniform_(-bound, bound);
        register_parameter(Weight, new Parameter(weight.DetachFromDisposeScope()));
    }

    /// <summary>[batch, inputs, rows, columns] to [batch, outputs, ⌈rows/stride⌉, ⌈columns/stride⌉].</summary>
    public override Tensor forward(Tensor input)
    {
        Tensor weight = get_parameter(Weight)!;
        int half = _kernel / 2;
        long[] padding = [half, half];
        for (int axis = RowAxis; axis <= ColumnAxis; axis++)
        {
            if (HasOneOutput(input, axis))
            {
                weight = weight.narrow(axis, half, input.size(axis));
                padding[axis - RowAxis] = 0;
            }
        }

        // With one output pixel this is a matrix product, which costs less to call.
        if (HasOneOutput(input, RowAxis) && HasOneOutput(input, ColumnAxis))
        {
            return nn.functional.linear(input.flatten(1), weight.flatten(1)).view(input.size(0), -1, 1, 1);
        }

        return nn.functional.conv2d(input, weight, strides: [_stride, _stride], padding: padding);
    }

    /// <summary>
    /// Whether an axis has a single output that sees all of it. That output is centred on the first input, so only the
    /// taps from the kernel's centre on meet the image.
    /// </summary>
    private bool HasOneOutput(Tensor input, int axis) => input.size(axis) <= Math.Min(_stride, (_kernel + 1) / 2);
}
