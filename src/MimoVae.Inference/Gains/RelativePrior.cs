namespace MimoVae.Inference;

/// <summary>The gains' distribution in one capture, relative to its noise: all that the posterior needs of a gain model.</summary>
internal sealed class RelativePrior(int mostSources)
{
    /// <summary>The least pivot of Ω. It is the noise over a signal 150 dB stronger, so only rounding reaches it.</summary>
    private const double LeastPivot = 1e-15;

    /// <summary>Ω = σ²·Σ⁻¹, K×K.</summary>
    public SmallMatrix Precision { get; } = new(mostSources);

    /// <summary>Ω⁻¹ = Σ/σ², K×K.</summary>
    public SmallMatrix Covariance { get; } = new(mostSources);

    /// <summary>log det Ω.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>μ up to a positive factor, K×1; null if it is zero.</summary>
    public SmallMatrix? MeanShape { get; private set; }

    /// <summary>Sets Ω = ratio·Σ⁻¹.</summary>
    public void SetScaled(PreparedPrior shape, double ratio)
    {
        Precision.SetScaled(ratio, shape.Precision);
        Covariance.SetScaled(1 / ratio, shape.Covariance);
        LogDeterminant = (Precision.Rows * Math.Log(ratio)) - shape.LogDeterminant;
        MeanShape = shape.Mean;
    }

    /// <summary>Sets Ω = diag(ratios), given their logarithms too.</summary>
    public void SetIndependent(ReadOnlySpan<double> ratios, ReadOnlySpan<double> logRatios)
    {
        Precision.SetIdentity(ratios.Length);
        Covariance.SetIdentity(ratios.Length);
        LogDeterminant = 0;
        MeanShape = null;
        for (int k = 0; k < ratios.Length; k++)
        {
            Precision[k, k] = ratios[k];
            Covariance[k, k] = 1 / ratios[k];
            LogDeterminant += logRatios[k];
        }
    }

    /// <summary>Sets any Ω, given its log determinant.</summary>
    public void SetPrecision(SmallMatrix precision, double logDeterminant)
    {
        Precision.CopyFrom(precision);
        Covariance.CopyFrom(precision);
        Covariance.Invert(LeastPivot);
        LogDeterminant = logDeterminant;
        MeanShape = null;
    }
}
