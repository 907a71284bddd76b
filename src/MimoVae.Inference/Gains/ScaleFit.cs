namespace MimoVae.Inference;

/// <summary>
/// Fits <see cref="GainModel.Prior"/>: the one ratio ρ in Ω = ρ·Σ⁻¹. With γ = tr(F·AᴴA) the dimensions that the capture
/// determines, each round multiplies ρ by σ²·γ / mean (ĥ − μ)ᴴ·Ω·(ĥ − μ), which is 1 at the optimum.
/// </summary>
internal sealed class ScaleFit(int mostSources)
{
    /// <summary>
    /// A source's power is at most this many times the capture's, which leaves room for coherent sources that cancel. With
    /// no limit, the scale would swell until Σ's smallest eigenvalues let any gains through, and hide the way to the optimum.
    /// </summary>
    private const double MostPower = 10;

    /// <summary>Least squares give the ratio well only while noise makes up less than this share of their gains.</summary>
    private const double MostNoiseShare = 0.2;

    /// <summary>Ω·μ, K×1.</summary>
    private readonly SmallMatrix _weightedMean = new(mostSources, 1);

    /// <summary>
    /// A first ratio that seldom needs a second round, or null if these gains cannot give one. The least-squares gains have the
    /// covariance (σ²/ρ)·Σ + σ²·(AᴴA)⁻¹, which is solved for ρ in the metric of Σ⁻¹.
    /// </summary>
    public static double? RatioFrom(LeastSquares? leastSquares, PreparedPrior shape)
    {
        if (leastSquares is null || shape.Mean is not null)
        {
            return null;
        }

        double measured = SmallMatrix.TraceOfProduct(shape.Precision, leastSquares.GainPower) / leastSquares.NoiseVariance;
        double ofNoise = SmallMatrix.TraceOfProduct(shape.Precision, leastSquares.InverseGram);
        return ofNoise < MostNoiseShare * measured ? shape.Precision.Rows / (measured - ofNoise) : null;
    }

    /// <summary>Fits from a first ratio.</summary>
    public void Run(Moments moments, PreparedPrior shape, double ratio, FittedGains result)
    {
        Posterior posterior = result.Posterior;
        for (int round = 1; ; round++)
        {
            result.Prior.SetScaled(shape, ratio);
            posterior.Compute(moments, result.Prior);

            double dimensions = SmallMatrix.TraceOfProduct(posterior.Filter, moments.Gram);
            double signal = Deviation(result.Prior, posterior);
            double noise = FixedPoint.Noise(moments, posterior, signal, dimensions);
            double wantedChange = noise * dimensions / Math.Max(signal, Rounding.LeastDivisor);
            double change = Math.Clamp(wantedChange, 1 / FixedPoint.MostChange, FixedPoint.MostChange);
            double leastRatio = Math.Min(1, noise * moments.TypicalNorm / (MostPower * moments.Trace));
            double next = Math.Clamp(ratio * change, leastRatio, FixedPoint.MostRatio);

            // The loss's curvature in log ρ is M times the dimensions.
            double promise = moments.Snapshots * dimensions * (next - ratio) * (next - ratio) / (2 * ratio * next);
            ratio = next;
            if (round == FixedPoint.MostRounds || promise < FixedPoint.Tolerance)
            {
                result.Ratios[0] = ratio;
                return;
            }
        }
    }

    /// <summary>The mean of (ĥ − μ)ᴴ·Ω·(ĥ − μ) over the snapshots.</summary>
    private double Deviation(RelativePrior prior, Posterior posterior)
    {
        double deviation = SmallMatrix.TraceOfProduct(prior.Precision, posterior.GainPower);
        if (posterior.HasMean)
        {
            _weightedMean.SetProduct(prior.Precision, posterior.PriorMean);
            deviation += SmallMatrix.TraceOfProduct(_weightedMean, posterior.PriorMean);
            deviation -= 2 * SmallMatrix.TraceOfProduct(_weightedMean, posterior.MeanGain);
        }

        return deviation;
    }
}
