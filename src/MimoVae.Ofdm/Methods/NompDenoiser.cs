using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Takes for noise whatever a pursuit of all significant paths leaves.</summary>
internal sealed class NompDenoiser(PathPursuit pursuit) : IDenoiser
{
    /// <summary>
    /// Noise alone reaches about ln(samples). Asking this much more gave the least error on CDL channels from 0 to 20
    /// dB.
    /// </summary>
    private const double Margin = 2;

    public double Denoise(in ComplexRows pilots, in ComplexRows residual)
    {
        MapGrid grid = pursuit.Grid;
        pursuit.Run(
            pilots, residual, new PursuitLimits(PathPursuit.MostPaths, Math.Log(grid.Samples) + Margin, LeastShare: 0));

        // A path costs one complex unknown for its gain, and half of one for each real parameter. Each unknown
        // lets the noise of one sample through. The paths that were too weak to find are not known.
        double unknowns = pursuit.Count * (1 + ((1 + grid.Array.Axes) / 2.0));
        return Math.Max(1, unknowns);
    }
}
