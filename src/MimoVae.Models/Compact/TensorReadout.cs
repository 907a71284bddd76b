using MimoVae.Channels;
using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The differentiable form of a <see cref="DensityReadout"/>.</summary>
internal abstract class TensorReadout
{
    public static TensorReadout For(BeamGrid grid) => grid.Axes == 1
        ? new TensorQuantileReadout(SubCellAxis.Of(grid, axis: 0))
        : new TensorPeakReadout(grid.Space, SubCellAxis.Of(grid, axis: 0), SubCellAxis.Of(grid, axis: 1));

    /// <summary>The weight in training of <see cref="DirectionDensity.Coverage"/>, which keeps each user's share of the mass equal.</summary>
    public abstract double CoverageWeight(UserCount users);

    /// <summary>The users' coordinates in their public order: [batch, users, axes].</summary>
    /// <param name="mass">The density, [batch, rows · columns] of sub-cells.</param>
    /// <param name="users">The number of users.</param>
    /// <param name="training">Whether a window that reaches across a gap keeps its mean, whose gradient pulls the stray mass back.</param>
    public abstract Tensor Read(Tensor mass, int users, bool training);
}
