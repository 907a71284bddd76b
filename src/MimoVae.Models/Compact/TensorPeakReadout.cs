using MimoVae.Channels;
using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The differentiable form of <see cref="PeakReadout"/>.</summary>
internal sealed class TensorPeakReadout(DirectionSpace space, SubCellAxis x, SubCellAxis y) : TensorReadout
{
    private readonly TensorWindows _windows = new(x, y);

    public override double CoverageWeight(UserCount users) => 0.03;

    public override Tensor Read(Tensor mass, int users, bool training) =>
        DirectionTensors.Sorted(stack(_windows.Take(mass, users).Select(Centroid), 1), space);

    private Tensor Centroid(TensorWindows.Window window) => stack(
        [x.ToCoordinate((window.Shares * window.Columns).sum(1)), y.ToCoordinate((window.Shares * window.Rows).sum(1))], 1);
}
