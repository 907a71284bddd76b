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
        bool areElementsApart = array.Signal.Noise.Whitener is null && calibration is { Coupling.Magnitude: 0, CouplingMatrix: null };
        (ComplexVector change, ComplexVector slope) = areElementsApart ? SolveEach(calibration, sums) : SolveTogether(array, sums);
        return new(new(calibration, PhaseRamp.ResponsesOf(calibration) + change), change.ConjugateDotProduct(slope).Real);
    }

    /// <summary>Where Q and T are the identity, the curvature is diagonal, and the step takes N divisions.</summary>
    private static (ComplexVector Change, ComplexVector Slope) SolveEach(ArrayCalibration calibration, TrafficSums sums)
    {
        ComplexVector powers = sums.WavesBlock(0, 0).Diagonal();
        ComplexVector slope = sums.CrossBlock(0).Diagonal() - PhaseRamp.ResponsesOf(calibration).PointwiseMultiply(powers);
        return (slope.PointwiseDivide(powers + Stiffness), slope);
    }

    private static (ComplexVector Change, ComplexVector Slope) SolveTogether(AntennaArray array, TrafficSums sums)
    {
        Matrix<Complex> precision = array.Signal.Noise.Precision(array.Elements);
        Matrix<Complex> coupling = array.CouplingOf(array.Calibration!);
        Matrix<Complex> residual = sums.ResidualCross(array.ResponseOrIdentity, block: 0);
        ComplexVector slope = (precision * residual).PointwiseMultiply(coupling.Conjugate()).RowSums();

        Matrix<Complex> coupledWaves = (coupling * sums.WavesBlock(0, 0)).ConjugateTransposeAndMultiply(coupling);
        Matrix<Complex> curvature = precision.PointwiseMultiply(coupledWaves.Transpose());
        return ((curvature + Matrix<Complex>.Build.DenseDiagonal(array.Elements, Stiffness)).Solve(slope), slope);
    }
}
