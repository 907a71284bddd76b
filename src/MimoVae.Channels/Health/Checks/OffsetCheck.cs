using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Channels;

/// <summary>
/// Finds a constant in the samples that is no user's. A user's mean gain arrives along the same vector as its fading,
/// so only the part of a block's mean m that lies in the noise's components counts: P·m, with P their projector.
/// It must also be the same in every block, and have next to no fading along it.
/// </summary>
internal sealed class OffsetCheck(int size)
{
    /// <summary>The offset must at least double the energy that noise gives a block's mean. Less cannot pass for a user.</summary>
    private const double SmallestEnergyRatio = 2;

    /// <summary>With fewer of its components alike than this, a block has shown no noise floor to compare with.</summary>
    private const double SmallestNoiseShare = 0.25;

    /// <summary>The share of that excess which one constant must explain. A user that moves, or turns its phase, falls short.</summary>
    private const double SmallestSteadyShare = 0.7;

    /// <summary>A constant with more than this times the power of the fading along it is not taken for a Rician user.</summary>
    private const double LargestRicianFactor = 10;

    /// <summary>Keeps the fit from reaching along a user that never moves, where nothing is known of the offset.</summary>
    private const double Ridge = 0.02;

    /// <summary>Elements are named down to this share of the largest offset's power.</summary>
    private const double NamedShare = 0.1;

    // A constant whose phase advances by one step from element to element is a plane wave on a line.
    private const double PlaneWaveCoherence = 0.98;
    private const double SmallestPlaneWaveStep = 0.1;

    // Sums over the blocks. The weight w is one over the variance of an entry of P·m without an offset.
    private Matrix<Complex> _projectors = Matrix<Complex>.Build.Dense(size, size); // Σ w·P
    private ComplexVector _projectedMeans = ComplexVector.Build.Dense(size); // Σ w·P·m
    private Matrix<Complex> _fading = Matrix<Complex>.Build.Dense(size, size); // Σ w·P·(R − σ²·I)·P
    private Matrix<Complex> _precisions = Matrix<Complex>.Build.Dense(size, size); // Σ L·R⁻¹
    private ComplexVector _preciseMeans = ComplexVector.Build.Dense(size); // Σ L·R⁻¹·m
    private ComplexVector _energies = ComplexVector.Build.Dense(size); // Σ L·diag(R)
    private double _meanEnergy; // Σ w·‖P·m‖²
    private double _weights; // Σ w
    private double _noise; // Σ w·σ²
    private long _terms;
    private long _snapshots;

    public void Add(Block block, bool isOneScene)
    {
        if (block.NoiseComponents < SmallestNoiseShare * size)
        {
            return;
        }

        double weight = block.Length / (block.NoisePower * (1 + Leakage(block)));
        Matrix<Complex> projector = block.Compose(k => block.IsNoise(k) ? weight : 0);
        ComplexVector projected = projector * block.Mean;
        _projectors += projector;
        _projectedMeans += projected;
        _meanEnergy += block.Mean.ConjugateDotProduct(projected).Real;

        // A single component left over may be a user, and so may all of them where many scenes are pooled.
        // All of their power then counts as fading.
        double floor = isOneScene && block.NoiseComponents > 1 ? block.NoisePower : 0;
        _fading += block.Compose(k => block.IsNoise(k) ? weight * (block.Powers[k] - floor) : 0);

        Matrix<Complex> precision = block.Precision() * block.Length;
        _precisions += precision;
        _preciseMeans += precision * block.Mean;
        _energies += block.Covariance.Diagonal() * block.Length;
        _weights += weight;
        _noise += weight * block.NoisePower;
        _terms += block.NoiseComponents;
        _snapshots += block.Length;
    }

    public IEnumerable<Finding> Findings(double redundancy)
    {
        if (_terms == 0 || _meanEnergy < SmallestEnergyRatio * redundancy * _terms)
        {
            return [];
        }

        ComplexVector visible = Solve(_projectors, Ridge * _weights, _projectedMeans);
        double explained = visible.ConjugateDotProduct(_projectedMeans).Real;
        bool isCertain = explained > redundancy * Chance.Limit(size);
        bool isSteady = explained > SmallestSteadyShare * (_meanEnergy - (redundancy * _terms));
        if (!isCertain || !isSteady || Fades(visible, redundancy))
        {
            return [];
        }

        // The whole offset, by least squares. Its part along the users is shrunk as far as their fading hides it.
        double typicalPower = Math.Pow(visible.L2Norm(), 2) / size;
        ComplexVector offset = Solve(_precisions, 1 / typicalPower, _preciseMeans);
        return IsPlaneWave(offset) ? [] : Name(offset);
    }

    /// <summary>The sources' components are estimated with errors, which leak this much of their mean into P·m, relative to the noise.</summary>
    private static double Leakage(Block block) => Enumerable.Range(0, block.Sources).Sum(k =>
        SteadyPower(block, k) * block.Powers[k] / Math.Pow(block.Powers[k] - block.NoisePower, 2));

    private static double SteadyPower(Block block, int component) =>
        block.Components.Column(component).ConjugateDotProduct(block.Mean).MagnitudeSquared();

    private static ComplexVector Solve(Matrix<Complex> matrix, double ridge, ComplexVector right) =>
        (matrix + Matrix<Complex>.Build.DenseDiagonal(matrix.RowCount, ridge)).Solve(right);

    private bool Fades(ComplexVector offset, double redundancy)
    {
        double steadyPower = Math.Pow(offset.L2Norm(), 2);
        double fadingPower = offset.ConjugateDotProduct(_fading * offset).Real
            / offset.ConjugateDotProduct(_projectors * offset).Real;
        double standardError = _noise / _weights * Math.Sqrt(redundancy / _snapshots);
        return steadyPower < LargestRicianFactor * (Math.Max(0, fadingPower) + standardError);
    }

    private bool IsPlaneWave(ComplexVector offset)
    {
        ComplexVector earlier = offset.SubVector(0, size - 1);
        ComplexVector later = offset.SubVector(1, size - 1);
        Complex step = earlier.ConjugateDotProduct(later);
        double meanEnergy = (Math.Pow(earlier.L2Norm(), 2) + Math.Pow(later.L2Norm(), 2)) / 2;
        return size > 2 && step.Magnitude > PlaneWaveCoherence * meanEnergy && Math.Abs(step.Phase) > SmallestPlaneWaveStep;
    }

    private IEnumerable<Finding> Name(ComplexVector offset)
    {
        double largest = offset.Max(value => value.MagnitudeSquared());
        for (int n = 0; n < size; n++)
        {
            double power = offset[n].MagnitudeSquared();
            double rest = _energies[n].Real / _snapshots;
            if (power >= NamedShare * largest && rest > 0)
            {
                yield return new Finding(ReceiverFaultKind.DcOffset, n, Decibels.FromPower(power / rest));
            }
        }
    }
}
