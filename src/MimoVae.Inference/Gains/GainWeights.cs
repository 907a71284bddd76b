namespace MimoVae.Inference;

/// <summary>
/// An affine map from a snapshot to its gains, ĥ = (A·W)ᴴ·y + c, and the covariance of their errors. The closed form or the
/// channel network writes it, at the scale of the capture's covariance.
/// </summary>
internal sealed class GainWeights(int mostSources)
{
    /// <summary>W, K×K.</summary>
    public SmallMatrix Weights { get; } = new(mostSources);

    /// <summary>c, K×1.</summary>
    public SmallMatrix Offset { get; } = new(mostSources, 1);

    /// <summary>K×K.</summary>
    public SmallMatrix Covariance { get; } = new(mostSources);

    /// <summary>AᴴA·μ, K×1.</summary>
    private SmallMatrix SteeredMean { get; } = new(mostSources, 1);

    /// <summary>Sets the posterior of a fitted gain model, at directions that may have moved a little since it was fitted.</summary>
    public void SetClosedForm(Moments moved, FittedGains gains)
    {
        Posterior fitted = gains.Posterior;
        Posterior.ComputeFilter(moved, gains.Prior, Weights);
        Covariance.SetScaled(fitted.NoiseVariance, Weights);
        if (fitted.HasMean)
        {
            SteeredMean.SetProduct(moved.Gram, fitted.PriorMean);
            Offset.SetProduct(Weights, SteeredMean);
            Offset.SetSum(fitted.PriorMean, -1, Offset);
            return;
        }

        Offset.Reshape(moved.Sources, 1);
        for (int k = 0; k < moved.Sources; k++)
        {
            Offset[k] = 0;
        }
    }
}
