using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>Samples gains so that gradients reach the posterior: ĥₘ = μ̂ₘ + Lₘ·εₘ with εₘ from CN(0, I).</summary>
public static class Reparameterization
{
    /// <summary>Draws one sample of each snapshot's gains, complex [batch, K, M].</summary>
    /// <param name="posterior">The posterior.</param>
    /// <param name="generator">A CPU generator. The noise is drawn on the host, so that a seed means the same on every device.</param>
    public static Tensor Sample(GainPosterior posterior, Generator generator)
    {
        ArgumentNullException.ThrowIfNull(posterior);
        ArgumentNullException.ThrowIfNull(generator);
        Tensor parts = empty([.. posterior.Mean.shape, 2], ScalarType.Float32, CPU).normal_(0, Math.Sqrt(0.5), generator);
        Tensor noise = parts.view_as_complex().to(posterior.Mean.device);
        return posterior.Mean.Plus(posterior.SharesFactor
            ? posterior.Factor.matmul(noise)
            : (posterior.Factor * noise.transpose(1, 2).unsqueeze(2)).sum(3).transpose(1, 2));
    }
}
