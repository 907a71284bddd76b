using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// What captures say about a calibration. With V the plane waves and B the neighbours, a capture's reconstruction error is
/// (M/σ²)·E‖y − diag(g)·(I + c·B)·V·h‖². That is quadratic in each element's response g and in the coupling c, so these sums hold it.
/// </summary>
/// <param name="Match">For each element, the correlation of what it received with what it should have.</param>
/// <param name="Power">For each element, the power of what it should have received.</param>
/// <param name="CouplingSlope">The error's slope toward a better coupling.</param>
/// <param name="CouplingCurvature">Its curvature in the coupling.</param>
internal sealed record CalibrationStatistics(ComplexVector Match, ComplexVector Power, Complex CouplingSlope, double CouplingCurvature)
{
    /// <summary>A coupling is kept this far below 1, where an element would be its neighbour.</summary>
    private const double MostCoupling = 0.9;

    public static CalibrationStatistics None(int elements) =>
        new(ComplexVector.Build.Dense(elements), ComplexVector.Build.Dense(elements), 0, 0);

    /// <summary>One capture's statistics.</summary>
    /// <param name="fit">Its fit under the array's calibration.</param>
    /// <param name="array">The calibrated array.</param>
    /// <param name="neighbours">B; null if the coupling is not learned, and so is zero.</param>
    public static CalibrationStatistics Of(Fit fit, AntennaArray array, Matrix<Complex>? neighbours)
    {
        ArrayCalibration calibration = array.Calibration!;
        Posterior posterior = fit.Posterior;
        double weight = fit.Moments.Snapshots / posterior.NoiseVariance;

        // P and E[h·hᴴ] are K×K. E[y·hᴴ] = R·A·P and all that follow are N×K.
        Matrix<Complex> filter = posterior.Filter.ToMatrix();
        Matrix<Complex> gainPower = posterior.GainPower.ToMatrix() + (posterior.NoiseVariance * filter);
        ComplexRows steered = fit.Moments.Steered;
        Matrix<Complex> received = Matrix<Complex>.Build.Dense(array.Elements, steered.Rows, (n, k) => steered[k, n]) * filter;
        Matrix<Complex> waves = array.PlaneWave.Steering(fit.Hypothesis.Sources.ToArray());
        Matrix<Complex>? leaked = neighbours is null ? null : neighbours * waves;
        Matrix<Complex> coupled = leaked is null ? waves : waves + (calibration.Coupling * leaked);
        Matrix<Complex> expected = coupled * gainPower;

        ComplexVector match = weight * received.PointwiseMultiply(coupled.Conjugate()).RowSums();
        ComplexVector power = weight * expected.PointwiseMultiply(coupled.Conjugate()).RowSums();
        if (leaked is null)
        {
            return new(match, power, 0, 0);
        }

        // Most of a change in coupling only rescales each user's gain, so the curvature leaves out what the gains absorb.
        Matrix<Complex> change = ThroughElements(leaked);
        Matrix<Complex> overlap = ThroughElements(coupled).ConjugateTransposeThisAndMultiply(change);
        Matrix<Complex> absorbed = overlap.ConjugateTransposeThisAndMultiply(filter * overlap);
        Complex slope = change.ConjugateTransposeThisAndMultiply(received - ThroughElements(expected)).Trace();
        double curvature = ((change.ConjugateTransposeThisAndMultiply(change) - absorbed) * gainPower).Trace().Real;
        return new(match, power, weight * slope, weight * curvature);

        Matrix<Complex> ThroughElements(Matrix<Complex> matrix) =>
            matrix.MapIndexed((n, _, value) => calibration.ElementResponses[n] * value, Zeros.Include);
    }

    public CalibrationStatistics Plus(CalibrationStatistics other) =>
        new(Match + other.Match, Power + other.Power, CouplingSlope + other.CouplingSlope, CouplingCurvature + other.CouplingCurvature);

    /// <summary>The calibration with the least reconstruction error. What the captures say nothing about stays as it is.</summary>
    public ArrayCalibration Improve(ArrayCalibration present)
    {
        ComplexVector responses = Match.MapIndexed(
            (n, match) => Power[n].Real > 0 ? match / Power[n].Real : present.ElementResponses[n], Zeros.Include);
        Complex coupling = present.Coupling + (CouplingCurvature > 0 ? CouplingSlope / CouplingCurvature : 0);
        coupling /= Math.Max(1, coupling.Magnitude / MostCoupling);
        return PhaseRamp.WithFirstPhaseZero(responses, coupling);
    }
}
