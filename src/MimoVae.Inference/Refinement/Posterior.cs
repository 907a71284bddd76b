using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// The gains' optimal posterior at given directions (the paper's Proposition 3), and the loss there. With Ω = σ²·Σ⁻¹ and
/// P = (AᴴA + Ω)⁻¹, a snapshot's gains have mean ĥ = P·Aᴴy + c and covariance σ²·P. The noise variance σ² and the mean's
/// amplitude are at their optimum for the given Ω.
/// </summary>
internal sealed class Posterior(Moments moments)
{
    private readonly SmallMatrix _filtered = new(moments.MostUsers, moments.MostUsers);
    private readonly SmallMatrix _steeredMean = new(moments.MostUsers, 1);

    /// <summary>Ω, which the caller sets.</summary>
    public SmallMatrix Precision { get; } = new(moments.MostUsers, moments.MostUsers);

    /// <summary>Ω⁻¹ = Σ/σ², which the caller sets.</summary>
    public SmallMatrix PriorCovariance { get; } = new(moments.MostUsers, moments.MostUsers);

    /// <summary>P.</summary>
    public SmallMatrix Filter { get; } = new(moments.MostUsers, moments.MostUsers);

    /// <summary>The mean of ĥ·ĥᴴ over the snapshots.</summary>
    public SmallMatrix GainPower { get; } = new(moments.MostUsers, moments.MostUsers);

    /// <summary>Whether the prior has a mean. If not, the three vectors below are stale and count as zero.</summary>
    public bool HasMean { get; private set; }

    /// <summary>μ at the fitted amplitude.</summary>
    public SmallMatrix PriorMean { get; } = new(moments.MostUsers, 1);

    /// <summary>c.</summary>
    public SmallMatrix Offset { get; } = new(moments.MostUsers, 1);

    /// <summary>The mean of ĥ over the snapshots.</summary>
    public SmallMatrix MeanGain { get; } = new(moments.MostUsers, 1);

    public double NoiseVariance { get; private set; }

    /// <summary>See <see cref="Moments.Rounding"/>.</summary>
    public double Rounding { get; private set; }

    /// <summary>M·(log det C + tr(C⁻¹·R̃)), less a constant.</summary>
    public double Loss { get; private set; }

    /// <summary>The mean over users of E|h|².</summary>
    public double UserPower
    {
        get
        {
            double sum = 0;
            for (int k = 0; k < moments.Users; k++)
            {
                sum += GainPower[k, k].Real + (NoiseVariance * Filter[k, k].Real);
            }

            return moments.Users == 0 ? NoiseVariance : sum / moments.Users;
        }
    }

    /// <param name="logDeterminant">log det Ω.</param>
    /// <param name="mean">The prior's mean up to a positive factor, or null.</param>
    public void Compute(double logDeterminant, SmallMatrix? mean)
    {
        int users = moments.Users;
        Filter.SetSum(moments.Gram, 1, Precision, users);
        logDeterminant = Filter.Invert(users, 1e-7 * moments.Gram[0, 0].Real) - logDeterminant;
        _filtered.SetProduct(Filter, moments.Power, users, users, users);
        GainPower.SetProduct(_filtered, Filter, users, users, users);
        Rounding = moments.Rounding(Filter);
        double residual = moments.Trace + Rounding;
        for (int k = 0; k < users; k++)
        {
            residual -= _filtered[k, k].Real;
        }

        HasMean = mean is not null;
        residual = Math.Max(residual - (mean is null ? 0 : FitMean(mean)), 1e-6 * moments.Trace);
        NoiseVariance = residual / moments.Elements;
        Loss = moments.Snapshots * ((moments.Elements * Math.Log(NoiseVariance)) + logDeterminant);
    }

    /// <summary>Fits the mean's amplitude t, for c = t·(μ − P·AᴴA·μ), and returns the power that this explains.</summary>
    private double FitMean(SmallMatrix mean)
    {
        int users = moments.Users;
        _steeredMean.SetProduct(moments.Gram, mean, users, users, 1);
        Offset.SetProduct(Filter, _steeredMean, users, users, 1);
        MeanGain.SetProduct(Filter, moments.Mean, users, users, 1);
        double match = 0, norm = 0;
        for (int k = 0; k < users; k++)
        {
            Offset[k, 0] = mean[k, 0] - Offset[k, 0];
            match += SmallMatrix.RealDot(Offset[k, 0], moments.Mean[k, 0]);
            norm += SmallMatrix.RealDot(Offset[k, 0], _steeredMean[k, 0]);
        }

        double amplitude = match > 0 && norm > 0 ? match / norm : 0;
        for (int k = 0; k < users; k++)
        {
            (PriorMean[k, 0], Offset[k, 0]) = (amplitude * mean[k, 0], amplitude * Offset[k, 0]);
        }

        for (int i = 0; i < users; i++)
        {
            for (int j = 0; j < users; j++)
            {
                GainPower[i, j] += ((MeanGain[i, 0] + Offset[i, 0]) * Complex.Conjugate(Offset[j, 0])) + (Offset[i, 0] * Complex.Conjugate(MeanGain[j, 0]));
            }
        }

        for (int k = 0; k < users; k++)
        {
            MeanGain[k, 0] += Offset[k, 0];
        }

        return amplitude * match;
    }
}
