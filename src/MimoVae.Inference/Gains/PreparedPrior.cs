using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>A prior's shape in the form that <see cref="ScaleFit"/> uses: Σ with a mean diagonal of 1, and its inverse. Immutable.</summary>
internal sealed class PreparedPrior
{
    /// <summary>Added to Σ's diagonal, relative to the power, so that coherent users have an inverse.</summary>
    private const double Loading = 1e-7;

    public PreparedPrior(ChannelPrior prior)
    {
        int users = prior.Users;
        var mean = prior.Mean;
        Matrix<Complex> covariance = prior.Factor.ConjugateTransposeAndMultiply(prior.Factor);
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
        if (mean.L2Norm() > 0)
        {
            Mean = new(users, 1);
            for (int k = 0; k < users; k++)
            {
                Mean[k] = mean[k] / Math.Sqrt(power);
            }
        }
    }

    /// <summary>μ up to a positive factor, K×1; null if it is zero.</summary>
    public SmallMatrix? Mean { get; }

    /// <summary>Σ, K×K.</summary>
    public SmallMatrix Covariance { get; }

    /// <summary>Σ⁻¹, K×K.</summary>
    public SmallMatrix Precision { get; }

    /// <summary>log det Σ.</summary>
    public double LogDeterminant { get; }
}
