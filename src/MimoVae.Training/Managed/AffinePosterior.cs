using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// The gains' posterior CN(V·x, C) of every snapshot y, where x = [Aᴴy; 1]. Both the Compact channel ResNet and the
/// closed form give one of this kind.
/// </summary>
internal sealed class AffinePosterior(int mostUsers)
{
    /// <summary>V, K×(K + 1): a filter, and in the last column an offset.</summary>
    public SmallMatrix Map { get; } = new(mostUsers, mostUsers + 1);

    /// <summary>C, K×K.</summary>
    public SmallMatrix Covariance { get; } = new(mostUsers);

    /// <summary>log det C.</summary>
    public double LogDeterminant { get; set; }

    /// <summary>Takes the posterior that minimises a steered capture's loss: V = H⁻¹·T and C = σ²·H⁻¹.</summary>
    public void SetClosedForm(ElboPass elbo)
    {
        double loading = ClosedFormChannelPath.GramLoading * elbo.Gram.Diagonal(0);
        Covariance.CopyFrom(elbo.Precision);
        Covariance.AddToDiagonal(loading);
        double logPrecision = Covariance.Invert(floor: loading);
        Map.SetProduct(Covariance, elbo.Target);
        Covariance.SetScaled(elbo.NoiseVariance, Covariance);
        LogDeterminant = (elbo.Users * Math.Log(elbo.NoiseVariance)) - logPrecision;
    }
}
