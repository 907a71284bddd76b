namespace MimoVae.Inference;

/// <summary>
/// What the two fits by MacKay's fixed point share: signal and noise each get their power over their share of the
/// dimensions.
/// </summary>
internal static class FixedPoint
{
    /// <summary>A fit ends when its next round promises fewer nats than this.</summary>
    public const double Tolerance = 0.03;

    public const int MostRounds = 25;

    /// <summary>A ratio of noise to signal stays within this factor of 1, which is 90 dB.</summary>
    public const double MostRatio = 1e9;

    /// <summary>One round changes a ratio by at most this factor.</summary>
    public const double MostChange = 1e3;

    /// <summary>The noise variance in the dimensions that the sources leave.</summary>
    /// <param name="moments">The sizes.</param>
    /// <param name="posterior">The present posterior, whose N·σ² is the squared error plus <paramref name="signal"/>.</param>
    /// <param name="signal">The mean of (ĥ − μ)ᴴ·Ω·(ĥ − μ) over the snapshots.</param>
    /// <param name="dimensions">tr(F·AᴴA), the number of gains that the capture determines.</param>
    public static double Noise(Moments moments, Posterior posterior, double signal, double dimensions)
    {
        double squaredError = (moments.Elements * posterior.NoiseVariance) - signal;
        return Math.Max(squaredError, posterior.NoiseVariance / MostChange) / (moments.Elements - dimensions);
    }
}
