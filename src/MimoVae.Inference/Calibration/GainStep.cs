using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Improves the elements' gains g in B = diag(g)·T, with the coupling T held.</summary>
internal static class GainStep
{
    /// <summary>This much curvature, in nats, holds a gain that the captures say nothing about where it is.</summary>
    private const double Stiffness = 1;

    /// <summary>The error is quadratic in g, with the slope diag(Q⁻¹·⟨(y − B·z)·zᴴ⟩·Tᴴ) and the curvature Q⁻¹ ∘ (T·⟨z·zᴴ⟩·Tᴴ)ᵀ.</summary>
    public static Improvement Run(AntennaArray array, TrafficSums sums)
    {
        ArrayCalibration calibration = array.Calibration!;
        Matrix<Complex> precision = array.Signal.Noise.Precision(array.Elements);
        Matrix<Complex> coupling = array.CouplingOf(calibration);
        Matrix<Complex> residual = sums.ResidualCross(array.ResponseOrIdentity, block: 0);
        ComplexVector slope = (precision * residual).PointwiseMultiply(coupling.Conjugate()).RowSums();

        Matrix<Complex> coupledWaves = (coupling * sums.WavesBlock(0, 0)).ConjugateTransposeAndMultiply(coupling);
        Matrix<Complex> curvature = precision.PointwiseMultiply(coupledWaves.Transpose());
        ComplexVector change = (curvature + Matrix<Complex>.Build.DenseDiagonal(array.Elements, Stiffness)).Solve(slope);
        ComplexVector gains = PhaseRamp.ResponsesOf(calibration) + change;
        return new(new(calibration, gains), change.ConjugateDotProduct(slope).Real);
    }
}
