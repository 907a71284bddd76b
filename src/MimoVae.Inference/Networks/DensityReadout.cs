using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Reads the users' directions, and where it varies their number, off the AoA network's density.</summary>
internal abstract class DensityReadout
{
    /// <summary>Quantiles need an order, which only a line has.</summary>
    public static DensityReadout For(BeamGrid grid) => grid.Axes == 1 ? new QuantileReadout(grid.X) : new PeakReadout(grid);

    public abstract void Read(Density density, UserCount users, Hypothesis result);
}
