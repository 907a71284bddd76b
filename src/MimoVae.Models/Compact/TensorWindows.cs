using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The differentiable form of <see cref="MassImage"/>.</summary>
internal sealed class TensorWindows(SubCellAxis x, SubCellAxis y)
{
    /// <summary>The sub-cells along each side of a window.</summary>
    private const int Side = 3;

    /// <summary>The length of a row of the image with its border.</summary>
    private int Stride => x.Count + 2;

    /// <summary>Each user's window in masses [batch, rows · columns]: the heaviest, less the earlier users' shares.</summary>
    public Window[] Take(Tensor mass, int users)
    {
        Tensor image = nn.functional.pad(mass.view(-1, y.Count, x.Count), [1, 1, 1, 1]).flatten(1);
        Tensor steps = image.CountLike(0, Side);
        Tensor columnSteps = steps.repeat(Side);
        Tensor rowSteps = steps.repeat_interleave(Side);
        var windows = new Window[users];
        for (int k = 0; k < users; k++)
        {
            Tensor corner = HeaviestWindow(image);
            Tensor top = corner.Plus(0.5).Over(x.Count).floor();
            Tensor columns = corner.Plus(top, factor: -x.Count).Plus(columnSteps);
            Tensor rows = top.Plus(rowSteps);
            Tensor index = columns.Plus(rows, factor: Stride).@long();
            Tensor masses = image.gather(1, index);
            Tensor whole = masses.sum(1, keepdim: true).AtLeast(1e-12);
            Tensor shares = masses / whole;
            image = image.scatter(1, index, shares * whole.Plus(-1.0 / users).AtLeast(0));

            // A sub-cell's middle lies half a step past its index, and the border takes a whole step off.
            windows[k] = new(shares, columns.Plus(-0.5), rows.Plus(-0.5));
        }

        return windows;
    }

    private static Tensor SumOfThree(Tensor image, int dimension)
    {
        long length = image.size(dimension) - 2;
        return image.narrow(dimension, 0, length).Plus(image.narrow(dimension, 1, length)).Plus(image.narrow(dimension, 2, length));
    }

    /// <summary>The index of the heaviest window among all rows · columns of them: [batch, 1].</summary>
    private Tensor HeaviestWindow(Tensor image)
    {
        Tensor sums = SumOfThree(SumOfThree(image.detach().view(-1, y.Count + 2, Stride), 1), 2);
        return sums.flatten(1).argmax(1, keepdim: true).to(image.dtype);
    }

    /// <summary>A window's nine sub-cells: their shares of its mass and their middles' positions, each [batch, 9].</summary>
    internal sealed record Window(Tensor Shares, Tensor Columns, Tensor Rows);
}
