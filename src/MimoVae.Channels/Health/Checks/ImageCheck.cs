using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// Measures each element's I/Q imbalance β, in yₙ = xₙ + βₙ·conj(xₙ). With B = diag(β), the pseudo-covariance is then
/// C ≈ B·conj(R) + R·B. Weighted by W ≈ R⁻¹, its diagonal gives N linear equations, diag(W·C) = F·β, where
/// F = W∘R + diag(W·R). Summed over the snapshots, F is also the information about β.
/// </summary>
internal sealed class ImageCheck(int size)
{
    /// <summary>An image 40 dB down, which is about what a radio's own correction leaves.</summary>
    private const double SmallestImbalance = 0.01;

    /// <summary>An image 10 dB down. Where the sources as a whole show more, they are real-valued.</summary>
    private const double LargestImbalanceOfAll = 0.3;

    /// <summary>Gives a silent element an equation. It is the information of a hundredth of a snapshot.</summary>
    private const double Ridge = 0.02;

    /// <summary>How far the sources' own pseudo-covariance may exceed what the imbalance explains, in power.</summary>
    private const double SourceAllowance = 1.2;
    private const double StandardErrors = 3;

    /// <summary>Sources that are too weak to be counted still lie in the strongest components.</summary>
    private const int FewestComponents = 2;

    private Matrix<Complex> _information = Matrix<Complex>.Build.DenseDiagonal(size, Ridge); // Σ L·F
    private ComplexVector _moments = ComplexVector.Build.Dense(size); // Σ L·diag(W·C)

    // The sources' own pseudo-covariance beyond chance, its variance, and the number of sources, summed over the blocks.
    private double _sourceExcess;
    private double _sourceVariance;
    private long _sources;

    public void Add(Block block)
    {
        // One wave alone, without even noise beside it, has no image.
        if (!block.HasNoise && block.Sources < 2)
        {
            return;
        }

        Matrix<Complex> pseudo = block.PseudoCovariance();
        Matrix<Complex> weights = block.Precision();
        Matrix<Complex> information = weights.PointwiseMultiply(block.Covariance);
        ComplexVector whitenedPowers = weights.PointwiseMultiply(block.Covariance.Transpose()).RowSums();
        information += Matrix<Complex>.Build.DenseOfDiagonalVector(whitenedPowers);

        _information += information * block.Length;
        _moments += weights.PointwiseMultiply(pseudo).RowSums() * block.Length;
        AddSources(block, pseudo);
    }

    public IEnumerable<Finding> Findings(double redundancy)
    {
        // One β for all elements is measured best, so it stands unless the elements clearly differ.
        double commonInformation = _information.RowSums().Sum().Real;
        double common = _moments.Sum().Magnitude / commonInformation;
        double commonScore = common * common * commonInformation / redundancy;

        Matrix<Complex> errorCovariance = _information.Inverse();
        ComplexVector each = errorCovariance * _moments;
        double score = each.ConjugateDotProduct(_moments).Real / redundancy;
        bool elementsDiffer = score - commonScore > Chance.Limit(size - 1);

        double[] imbalances = new double[size];
        for (int n = 0; n < size; n++)
        {
            double ownScore = each[n].MagnitudeSquared() / (redundancy * errorCovariance[n, n].Real);
            bool isCertain = (elementsDiffer ? ownScore : commonScore) > Chance.Limit(1);
            imbalances[n] = !isCertain ? 0 : elementsDiffer ? each[n].Magnitude : common;
        }

        return SourcesAreImproper(Math.Min(imbalances.Max(), LargestImbalanceOfAll))
            ? []
            : Enumerable.Range(0, size)
                .Where(n => imbalances[n] >= SmallestImbalance)
                .Select(n => new Finding(ReceiverFaultKind.IqImbalance, n, Decibels.FromPower(imbalances[n] * imbalances[n])));
    }

    /// <summary>
    /// Between two components with powers λ, an imbalance keeps |vⱼᴴ·C·conj(vₖ)| / (λⱼ + λₖ) below the largest |β|.
    /// A real-valued signal such as BPSK or AM gives N times the β that it feigns.
    /// </summary>
    private void AddSources(Block block, Matrix<Complex> pseudo)
    {
        int count = Math.Max(FewestComponents, block.Sources);
        Matrix<Complex> components = block.Components.SubMatrix(0, size, 0, count);
        Matrix<Complex> between = NarrowMatrix.Inner(components, NarrowMatrix.Inner(pseudo.Conjugate(), components.Conjugate()));
        for (int j = 0; j < count; j++)
        {
            for (int k = 0; k < count; k++)
            {
                double scale = Math.Pow(block.Powers[j] + block.Powers[k], 2);
                double chance = (j == k ? 2 : 1) * block.Powers[j] * block.Powers[k] / (block.Length * scale);
                _sourceExcess += (between.At(j, k).MagnitudeSquared() / scale) - chance;
                _sourceVariance += (j == k ? 1 : 2) * chance * chance;
            }
        }

        _sources += count;
    }

    private bool SourcesAreImproper(double imbalance) =>
        _sourceExcess > (SourceAllowance * _sources * imbalance * imbalance) + (StandardErrors * Math.Sqrt(_sourceVariance));
}
