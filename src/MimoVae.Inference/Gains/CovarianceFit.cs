using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// Fits <see cref="GainModel.Free"/> in closed form. With AᴴA = L·Lᴴ and L⁻¹·AᴴRA·L⁻ᴴ = U·Λ·Uᴴ, the likeliest covariance is
/// Σ = L⁻ᴴ·U·(Λ − σ²)₊·Uᴴ·L⁻¹. Every matrix here is K×K.
/// This is exact if every eigenvalue exceeds σ². One that does not is noise, and should join the estimate of σ²; it is left out
/// of it, so the loss is then a little above the least.
/// </summary>
internal sealed class CovarianceFit(int mostSources)
{
    /// <summary>An eigenvalue of Σ stays this far above zero, in units of the noise, so that Ω exists.</summary>
    private const double LeastSnr = 1e-3;

    /// <summary>L.</summary>
    private readonly SmallMatrix _root = new(mostSources);

    /// <summary>L⁻¹·AᴴRA.</summary>
    private readonly SmallMatrix _halfWhitened = new(mostSources);

    /// <summary>Λ.</summary>
    private readonly SmallMatrix _eigenvalues = new(mostSources);

    /// <summary>U.</summary>
    private readonly SmallMatrix _eigenvectors = new(mostSources);

    /// <summary>L·U.</summary>
    private readonly SmallMatrix _basis = new(mostSources);

    /// <summary>σ²·(Λ − σ²)₊⁻¹·(L·U)ᴴ.</summary>
    private readonly SmallMatrix _weightedBasis = new(mostSources);

    /// <summary>Ω.</summary>
    private readonly SmallMatrix _precision = new(mostSources);

    public void Run(Moments moments, FittedGains result)
    {
        int sources = moments.Sources;
        Decompositions.Cholesky(moments.Gram, moments.GramLoading, _root);
        _halfWhitened.CopyFrom(moments.Power);
        Decompositions.SolveLower(_root, _halfWhitened);
        _eigenvalues.SetAdjoint(_halfWhitened);
        Decompositions.SolveLower(_root, _eigenvalues);
        Decompositions.Diagonalise(_eigenvalues, _eigenvectors);
        double noise = moments.AboveFloor(moments.Trace - _eigenvalues.Trace()) / (moments.Elements - sources);

        _basis.SetProduct(_root, _eigenvectors);
        _weightedBasis.Reshape(sources, sources);
        double logDeterminant = 0;
        for (int k = 0; k < sources; k++)
        {
            double ratio = 1 / Math.Max((_eigenvalues.Diagonal(k) / noise) - 1, LeastSnr);
            logDeterminant += Math.Log(ratio * _root.Diagonal(k) * _root.Diagonal(k));
            for (int i = 0; i < sources; i++)
            {
                _weightedBasis[k, i] = ratio * Complex.Conjugate(_basis[i, k]);
            }
        }

        _precision.SetProduct(_basis, _weightedBasis);
        result.Prior.SetPrecision(_precision, logDeterminant);
        result.Posterior.Compute(moments, result.Prior);
    }
}
