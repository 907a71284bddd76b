using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Subspace;

/// <summary>The spectrum aᴴa / |wᴴa|², with w the shortest vector of the noise subspace whose first entry is 1 (Kumaresan and Tufts).</summary>
internal sealed class MinNorm : SpectralEstimator
{
    public MinNorm(Settings settings)
        : base(settings)
    {
        if (settings.Array.IsPlanar)
        {
            // |wᴴa| = 0 is two real equations, which a plane of directions solves at about N points.
            throw new ArgumentException($"Min-norm needs a line: for a {settings.Array} its spectrum has false peaks as high as the true ones. Use MUSIC.");
        }
    }

    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        Matrix<Complex> signal = covariance.SignalSubspace(users);
        Matrix<Complex> projection = Matrix<Complex>.Build.Dense(signal.RowCount, 1, (n, _) => Enumerable.Range(0, signal.ColumnCount)
            .Aggregate(n == 0 ? Complex.One : Complex.Zero, (sum, k) => sum - (signal.At(n, k) * Complex.Conjugate(signal.At(0, k)))));
        return (SpectrumCost.OfNulls(Manifold, projection), signal.ColumnCount);
    }
}
