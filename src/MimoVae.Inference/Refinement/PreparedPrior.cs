using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>A prior in the form that <see cref="GainFit"/> uses: scaled to unit power, and with Σ inverted.</summary>
internal sealed class PreparedPrior
{
    /// <summary>Added to Σ's diagonal, relative to the power, so that coherent users have an inverse.</summary>
    private const double Loading = 1e-7;

    public PreparedPrior(ChannelPrior prior)
    {
        int users = prior.Users;
        (var mean, Matrix<Complex> covariance) = (prior.Mean, prior.Factor.ConjugateTransposeAndMultiply(prior.Factor));
        double power = (covariance.Trace().Real + Math.Pow(mean.L2Norm(), 2)) / users;
        covariance = (covariance / power) + (Loading * Matrix<Complex>.Build.DenseIdentity(users));
        covariance *= users / covariance.Trace().Real;
        (Mean, Covariance, Precision) = (new(users, 1), new(users, users), new(users, users));
        HasMean = mean.L2Norm() > 0;
        foreach ((int i, int j, Complex value) in covariance.EnumerateIndexed())
        {
            Covariance[i, j] = Precision[i, j] = value;
            Mean[i, 0] = mean[i] / Math.Sqrt(power);
        }

        LogDeterminant = Precision.Invert(users, Loading);
    }

    public bool HasMean { get; }

    public SmallMatrix Mean { get; }

    public SmallMatrix Covariance { get; }

    public SmallMatrix Precision { get; }

    /// <summary>log det Σ.</summary>
    public double LogDeterminant { get; }
}
