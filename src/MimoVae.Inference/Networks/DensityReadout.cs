using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Reads the users' directions, and where it varies their number, off the AoA network's density.</summary>
internal abstract class DensityReadout
{
    /// <summary>Quantiles need an order, which only a line has.</summary>
    public static DensityReadout For(EstimatorPlan plan, Kernels kernels) =>
        plan.Grid.Axes == 1 ? new QuantileReadout(plan.Grid.X)
        : plan.AoaNetwork?.Offsets is null ? new PeakReadout(plan.Grid, kernels)
        : new BlobReadout(plan.Grid, plan.Users.Maximum, kernels);

    public abstract void Read(Density density, UserCount users, Hypothesis result);
}
