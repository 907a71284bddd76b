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
            throw new ArgumentException(
                $"Min-norm needs a line: for a {settings.Array} its spectrum has false peaks as high as the true ones. Use MUSIC.");
        }
    }

    private protected override (SpectrumCost Cost, int Users) Cost(SampleCovariance covariance, int users)
    {
        Matrix<Complex> signal = covariance.SignalSubspace(users);
        var shortest = Matrix<Complex>.Build.Dense(signal.RowCount, 1, (n, _) => NoiseProjector(signal, n));
        return (SpectrumCost.OfNulls(Manifold, shortest), signal.ColumnCount);
    }

    /// <summary>An entry of the first column of I − E·Eᴴ, which is w up to a factor.</summary>
    private static Complex NoiseProjector(Matrix<Complex> signal, int row)
    {
        Complex entry = row == 0 ? Complex.One : Complex.Zero;
        for (int k = 0; k < signal.ColumnCount; k++)
        {
            entry -= signal.At(row, k) * Complex.Conjugate(signal.At(0, k));
        }

        return entry;
    }
}
