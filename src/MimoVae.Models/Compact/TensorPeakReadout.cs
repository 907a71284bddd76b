using MimoVae.Channels;
using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The differentiable form of <see cref="PeakReadout"/>.</summary>
internal sealed class TensorPeakReadout(DirectionSpace space, SubCellAxis x, SubCellAxis y) : TensorReadout
{
    /// <summary>The sub-cells along each side of a window.</summary>
    private const int Window = 3;

    /// <summary>The length of a row of the image with its border.</summary>
    private int Stride => x.Count + 2;

    public override double CoverageWeight(UserCount users) => 0.03;

    public override Tensor Read(Tensor mass, int users, bool training)
    {
        Tensor image = nn.functional.pad(mass.view(-1, y.Count, x.Count), [1, 1, 1, 1]).flatten(1);
        Tensor steps = image.CountLike(0, Window);
        Tensor columnSteps = steps.repeat(Window);
        Tensor rowSteps = steps.repeat_interleave(Window);
        var peaks = new Tensor[users];
        for (int k = 0; k < users; k++)
        {
            // The heaviest window's nine sub-cells, [batch, 9].
            Tensor corner = HeaviestWindow(image);
            Tensor top = corner.Plus(0.5).Over(x.Count).floor();
            Tensor columns = corner.Plus(top, factor: -x.Count).Plus(columnSteps);
            Tensor rows = top.Plus(rowSteps);
            Tensor index = columns.Plus(rows, factor: Stride).@long();
            Tensor masses = image.gather(1, index);

            Tensor whole = masses.sum(1, keepdim: true).AtLeast(1e-12);
            Tensor shares = masses / whole;
            peaks[k] = stack([Centroid(shares, columns, x), Centroid(shares, rows, y)], 1);
            image = image.scatter(1, index, shares * whole.Plus(-1.0 / users).AtLeast(0));
        }

        Tensor directions = stack(peaks, 1);
        Tensor toward = space.IsCurved ? TensorDirections.Toward(space, directions.detach()) : directions;
        Tensor byUx = toward.narrow(2, 0, 1).argsort(1);
        return directions.gather(1, byUx.expand(-1, -1, 2));
    }

    /// <summary>A sub-cell's middle lies half a step past its index, and the border takes a whole step off.</summary>
    private static Tensor Centroid(Tensor shares, Tensor indices, SubCellAxis axis) => axis.ToCoordinate((shares * indices).sum(1).Plus(-0.5));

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
}
