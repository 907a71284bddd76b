using MimoVae.Ofdm;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// Stein's unbiased risk estimate (SURE): a denoiser's squared error, told from noisy pilots alone. For unit noise on n
/// samples, E‖ĥ − h‖² = E[‖y − ĥ‖² + 2·div − n], where div is the trace of ∂ĥ/∂y. This is not an ELBO: with a free
/// variance in every entry of the map, an ELBO would be highest for a network that fits the noise.
/// </summary>
internal static class SteinRisk
{
    /// <summary>
    /// The trace comes from two runs on y ± ε·probe. The probe counts as part of the noise, so a large ε adds no bias.
    /// It costs 1 dB of SNR, and makes the gradient much less noisy than a small one.
    /// </summary>
    private const double ProbeLevel = 0.5;

    /// <summary>
    /// The risk grows about as this power of the SNR. Dividing by it makes a decibel count alike at every SNR.
    /// </summary>
    private const double RiskGrowth = 0.2;

    private const double LeastSnr = 0.05;

    /// <summary>
    /// The stated error's loss only trains its own head. This keeps it from setting off the gradient's clipping.
    /// </summary>
    private const double ErrorWeight = 0.002;

    /// <summary>The least stated error, which keeps its loss finite.</summary>
    private const double LeastError = 1e-4;

    /// <summary>
    /// Returns the weighted risk in one sample, and the loss to descend. Both are means over the batch.
    /// </summary>
    /// <param name="network">The denoiser.</param>
    /// <param name="grid">Its grid.</param>
    /// <param name="pilots">Pilots with unit noise, [batch, elements, teeth].</param>
    /// <param name="probe">Unit complex Gaussian noise on the pilots, in the same shape.</param>
    public static (Tensor Risk, Tensor Loss) Of(GateNetwork network, MapGrid grid, Tensor pilots, Tensor probe)
    {
        double toUnitNoise = 1 / Math.Sqrt(1 + (ProbeLevel * ProbeLevel));
        Tensor both = cat([pilots.Plus(probe, ProbeLevel), pilots.Plus(probe, -ProbeLevel)], dim: 0).Times(toUnitNoise);
        (Tensor residuals, Tensor errors) = network.Denoise(both);

        // ĥ = y − residual, so div = n − the residual's trace. Taking the probe's own energy for n removes its scatter.
        Tensor[] halves = residuals.chunk(2);
        Tensor residualTrace = probe.RealInner(halves[0] - halves[1]).Over(2 * ProbeLevel * toUnitNoise);
        Tensor divergence = (probe.SquaredNorm() - residualTrace).Over(grid.Samples);
        Tensor residualPower = residuals.SquaredNorm().view(2, -1).mean([0]).Over(grid.Samples);
        Tensor risk = residualPower.Plus(divergence, 2).Plus(-1);

        Tensor snr = pilots.SquaredNorm().Over(grid.Samples).Plus(-1).AtLeast(LeastSnr);
        Tensor weightedRisk = (risk * snr.log().Times(-RiskGrowth).exp()).mean();

        // The best denoiser's error equals its divergence, which scatters far less than the risk. This loss is least at
        // its mean.
        Tensor stated = errors.view(2, -1).Plus(LeastError);
        Tensor errorLoss = (divergence.detach() / stated).Plus(stated.log()).mean();
        return (weightedRisk, weightedRisk.Plus(errorLoss, ErrorWeight));
    }
}
