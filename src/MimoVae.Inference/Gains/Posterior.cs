using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The gains' optimal posterior at given directions (the paper's Proposition 3), and the loss there. With
/// F = (AᴴA + Ω)⁻¹, a snapshot's gains have the mean ĥ = F·Aᴴy + c and the covariance σ²·F. The noise variance σ² and the
/// amplitude of the prior's mean are at their optimum for the given Ω.
/// </summary>
internal sealed class Posterior(int mostSources)
{
    /// <summary>F·AᴴRA, K×K.</summary>
    private readonly SmallMatrix _filteredPower = new(mostSources);

    /// <summary>AᴴA·μ, K×1.</summary>
    private readonly SmallMatrix _steeredMean = new(mostSources, 1);

    /// <summary>F, K×K.</summary>
    public SmallMatrix Filter { get; } = new(mostSources);

    /// <summary>The mean of ĥ·ĥᴴ over the snapshots, K×K.</summary>
    public SmallMatrix GainPower { get; } = new(mostSources);

    /// <summary>Whether the prior has a mean. If not, the three vectors below count as zero, whatever they hold.</summary>
    public bool HasMean { get; private set; }

    /// <summary>μ at the fitted amplitude, K×1.</summary>
    public SmallMatrix PriorMean { get; } = new(mostSources, 1);

    /// <summary>c = μ − F·AᴴA·μ, K×1.</summary>
    public SmallMatrix Offset { get; } = new(mostSources, 1);

    /// <summary>The mean of ĥ over the snapshots, K×1.</summary>
    public SmallMatrix MeanGain { get; } = new(mostSources, 1);

    /// <summary>σ².</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>The part of the residual that allows for rounding; see <see cref="Moments.RoundingThrough"/>.</summary>
    public double ResidualRounding { get; private set; }

    /// <summary>See <see cref="Inference.Loss"/>.</summary>
    public double Loss { get; private set; }

    /// <summary>The mean over the sources of E|h|², or σ² if there are none.</summary>
    public double MeanPower => Filter.Rows == 0
        ? NoiseVariance
        : (GainPower.Trace() + (NoiseVariance * Filter.Trace())) / Filter.Rows;

    /// <summary>Writes F, and returns log det(AᴴA + Ω).</summary>
    public static double ComputeFilter(Moments moments, RelativePrior prior, SmallMatrix filter)
    {
        filter.SetSum(moments.Gram, 1, prior.Precision);
        return filter.Invert(moments.LeastPivot);
    }

    /// <summary>E|h|² of one source.</summary>
    public double PowerOf(int source) => GainPower.Diagonal(source) + (NoiseVariance * Filter.Diagonal(source));

    public void Compute(Moments moments, RelativePrior prior)
    {
        double logDeterminant = ComputeFilter(moments, prior, Filter);
        _filteredPower.SetProduct(Filter, moments.Power);
        GainPower.SetProduct(_filteredPower, Filter);
        ResidualRounding = moments.RoundingThrough(Filter);

        double residual = moments.Trace + ResidualRounding - _filteredPower.Trace();
        HasMean = prior.MeanShape is not null;
        if (prior.MeanShape is not null)
        {
            residual -= FitMean(moments, prior.MeanShape);
        }

        NoiseVariance = moments.AboveFloor(residual) / moments.Elements;
        Loss = Inference.Loss.Of(moments, NoiseVariance, logDeterminant - prior.LogDeterminant);
    }

    /// <summary>Fits the amplitude of the prior's mean, adds c to the gains, and returns the power that this explains.</summary>
    private double FitMean(Moments moments, SmallMatrix shape)
    {
        _steeredMean.SetProduct(moments.Gram, shape);
        Offset.SetProduct(Filter, _steeredMean);
        Offset.SetSum(shape, -1, Offset);
        double match = SmallMatrix.TraceOfProduct(Offset, moments.Mean);
        double norm = SmallMatrix.TraceOfProduct(Offset, _steeredMean);
        double amplitude = match > 0 && norm > 0 ? match / norm : 0;
        PriorMean.SetScaled(amplitude, shape);
        Offset.SetScaled(amplitude, Offset);

        // With g = F·Aᴴȳ, the mean of ĥ·ĥᴴ grows by (g + c)·cᴴ + c·gᴴ.
        MeanGain.SetProduct(Filter, moments.Mean);
        for (int i = 0; i < moments.Sources; i++)
        {
            for (int j = 0; j < moments.Sources; j++)
            {
                Complex first = (MeanGain[i] + Offset[i]) * Complex.Conjugate(Offset[j]);
                Complex second = Offset[i] * Complex.Conjugate(MeanGain[j]);
                GainPower[i, j] += first + second;
            }
        }

        MeanGain.SetSum(MeanGain, 1, Offset);
        return amplitude * match;
    }
}
