using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// A prior's shape in the form that <see cref="ScaleFit"/> uses: Σ with a mean diagonal of 1, and its inverse.
/// One that was made from a <see cref="ChannelPrior"/> never changes.
/// </summary>
internal sealed class PreparedPrior
{
    /// <summary>Added to Σ's diagonal, relative to the power, so that coherent users have an inverse.</summary>
    private const double Loading = 1e-7;

    public PreparedPrior(ChannelPrior prior)
        : this(prior.Mean, prior.Factor.ConjugateTransposeAndMultiply(prior.Factor))
    {
    }

    /// <summary>Makes room for <see cref="SetIndependent"/>.</summary>
    public PreparedPrior(int mostSources)
    {
        WithoutMean = this;
        Covariance = new(mostSources);
        Precision = new(mostSources);
    }

    private PreparedPrior(ComplexVector mean, Matrix<Complex> covariance)
    {
        int users = mean.Count;
        bool hasMean = mean.L2Norm() > 0;
        WithoutMean = hasMean ? new(ComplexVector.Build.Dense(users), covariance + mean.OuterProduct(mean.Conjugate())) : this;

        double power = (covariance.Trace().Real + Math.Pow(mean.L2Norm(), 2)) / users;
        covariance = (covariance / power) + (Loading * Matrix<Complex>.Build.DenseIdentity(users));
        covariance *= users / covariance.Trace().Real;

        Covariance = new(users);
        foreach ((int i, int j, Complex value) in covariance.EnumerateIndexed())
        {
            Covariance[i, j] = value;
        }

        Precision = new(users);
        Precision.CopyFrom(Covariance);
        LogDeterminant = Precision.Invert(Loading);
        if (hasMean)
        {
            Mean = new(users, 1);
            for (int k = 0; k < users; k++)
            {
                Mean[k] = mean[k] / Math.Sqrt(power);
            }
        }
    }

    /// <summary>The prior with no mean and the same second moment, Σ + μ·μᴴ, for a capture whose mean is not known.</summary>
    public PreparedPrior WithoutMean { get; }

    /// <summary>μ up to a positive factor, K×1; null if it is zero.</summary>
    public SmallMatrix? Mean { get; }

    /// <summary>Σ, K×K.</summary>
    public SmallMatrix Covariance { get; }

    /// <summary>Σ⁻¹, K×K.</summary>
    public SmallMatrix Precision { get; }

    /// <summary>log det Σ.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>Sets the shape of independent sources with no mean, whose powers are in these proportions.</summary>
    public void SetIndependent(ReadOnlySpan<double> powers)
    {
        double sum = 0;
        foreach (double power in powers)
        {
            sum += power;
        }

        Covariance.SetIdentity(powers.Length);
        Precision.SetIdentity(powers.Length);
        LogDeterminant = 0;
        for (int k = 0; k < powers.Length; k++)
        {
            double variance = (powers.Length * powers[k] / sum) + Loading;
            Covariance[k, k] = variance;
            Precision[k, k] = 1 / variance;
            LogDeterminant += Math.Log(variance);
        }
    }
}
