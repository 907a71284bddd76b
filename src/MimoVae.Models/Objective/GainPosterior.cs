using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The approximate posterior CN(μ̂ₘ, Lₘ·Lₘᴴ) of each snapshot's gains.</summary>
/// <param name="mean">The means, complex [batch, K, M].</param>
/// <param name="factor">
/// The lower Cholesky factors, with a positive diagonal: complex [batch, K, K] if the snapshots share one, or [batch, M, K, K].
/// </param>
public sealed class GainPosterior(Tensor mean, Tensor factor)
{
    /// <summary>The means, complex [batch, K, M].</summary>
    public Tensor Mean { get; } = mean ?? throw new ArgumentNullException(nameof(mean));

    /// <summary>The lower Cholesky factors, complex [batch, K, K] or [batch, M, K, K].</summary>
    public Tensor Factor { get; } = factor ?? throw new ArgumentNullException(nameof(factor));

    internal bool SharesFactor => Factor.dim() == 3;

    /// <summary>The covariance, averaged over the snapshots: complex [batch, K, K].</summary>
    internal Tensor MeanCovariance() => SharesFactor ? Factor.matmul(Factor.mH) : Factor.matmul(Factor.mH).mean([1]);

    /// <summary>The log determinant of the covariance, averaged over the snapshots: [batch].</summary>
    internal Tensor MeanLogDeterminant() => Factor.diagonal(0, -2, -1).real.log().flatten(1).mean([1]).Times(2 * Mean.size(1));
}
