namespace MimoVae.Inference;

/// <summary>
/// An affine map from a snapshot to its gains, ĥ = (A·G)ᴴ·y + c, and the covariance of their errors. The closed form or the
/// channel network writes it, at the scale of the capture's covariance.
/// </summary>
internal sealed class GainWeights(int mostSources)
{
    /// <summary>G: a row for each source, and a column for each gain that is wanted.</summary>
    public SmallMatrix Weights { get; } = new(mostSources);

    /// <summary>c: an entry for each gain.</summary>
    public SmallMatrix Offset { get; } = new(mostSources, 1);

    /// <summary>A row and a column for each gain.</summary>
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

    /// <summary>The part of this map that gives some sources' gains, in the order listed.</summary>
    /// <param name="sources">The sources.</param>
    /// <param name="room">Where to write the part, unless it is the whole.</param>
    public GainWeights PartFor(ReadOnlySpan<int> sources, GainWeights room)
    {
        bool isWhole = sources.Length == Weights.Columns;
        for (int k = 0; k < sources.Length; k++)
        {
            isWhole &= sources[k] == k;
        }

        if (isWhole)
        {
            return this;
        }

        room.SetPartOf(this, sources);
        return room;
    }

    private void SetPartOf(GainWeights whole, ReadOnlySpan<int> sources)
    {
        Weights.Reshape(whole.Weights.Rows, sources.Length);
        Offset.Reshape(sources.Length, 1);
        Covariance.Reshape(sources.Length, sources.Length);
        for (int j = 0; j < sources.Length; j++)
        {
            Offset[j] = whole.Offset[sources[j]];
            for (int i = 0; i < Weights.Rows; i++)
            {
                Weights[i, j] = whole.Weights[i, sources[j]];
            }

            for (int i = 0; i < sources.Length; i++)
            {
                Covariance[i, j] = whole.Covariance[sources[i], sources[j]];
            }
        }
    }
}
