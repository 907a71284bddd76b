using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Sets a calibration's phase ramp by assumption, where there is no reference.</summary>
internal sealed class BlindAnchor(PhaseRamp ramp, Capture[] captures)
{
    /// <summary>Phase errors count as small if, without their ramp, they would keep this share of a beam's amplitude.</summary>
    private const double SmallErrors = 0.6;

    /// <summary>The sector's rim counts this much less than its middle, which centres traffic that fills only a part of it.</summary>
    private const double Taper = 0.05;

    /// <summary>The power in a sector changes slowly with the shift, so a coarse first grid finds its maximum.</summary>
    private const double FirstStep = 0.1;

    /// <summary>This keeps a sector of one cell from dividing by zero.</summary>
    private const double LeastSquaredDistance = 1e-12;

    /// <summary>T, N×N, such that gᴴ·T·g is the traffic's power in the sector under the responses g.</summary>
    private readonly Matrix<Complex> _powerInSector = SummedCovariance(captures).PointwiseMultiply(SectorCovariance(ramp.Grid).Conjugate());

    /// <summary>Sets the ramp that brings most of the traffic's power into the sector.</summary>
    public ArrayCalibration CentreTraffic(ArrayCalibration calibration)
    {
        ComplexVector responses = PhaseRamp.ResponsesOf(calibration);
        Coordinates shift = ramp.Maximise(FirstStep, phases =>
        {
            ComplexVector shifted = responses.PointwiseMultiply(phases);
            return shifted.ConjugateDotProduct(_powerInSector * shifted).Real;
        });
        return ramp.Apply(calibration, shift);
    }

    /// <summary>Sets the final ramp, and says what was assumed.</summary>
    public (ArrayCalibration Calibration, string Warning) Settle(ArrayCalibration calibration)
    {
        AntennaArray array = ramp.Grid.Array;
        ComplexVector expected = ComplexVector.Build.Dense(array.Elements, n => array.Calibration?.ElementResponses[n] ?? 1);
        (Coordinates shift, double correlation) = ramp.Align(PhaseRamp.ResponsesOf(calibration), expected);
        if (correlation <= SmallErrors)
        {
            return (CentreTraffic(calibration), Warning("that the traffic is centred in the sector"));
        }

        string assumed = array.Calibration is null
            ? "that the phase errors have no linear trend across the array"
            : "that the phases have the same linear trend across the array as in the earlier calibration";
        return (ramp.Apply(calibration, shift), Warning(assumed));

        static string Warning(string assumed) =>
            $"There was no reference, so self-calibration assumed {assumed}. If that is wrong, all directions are shifted alike. "
            + "One capture from a known direction settles it.";
    }

    /// <summary>The sum of the captures' covariances, each with a trace of 1.</summary>
    private static Matrix<Complex> SummedCovariance(Capture[] captures) => captures
        .Select(capture => capture.ToMatrix())
        .Select(samples => samples.ConjugateTransposeAndMultiply(samples) / Math.Pow(samples.FrobeniusNorm(), 2))
        .Aggregate((sum, covariance) => sum + covariance);

    /// <summary>The covariance of traffic that fills the sector.</summary>
    private static Matrix<Complex> SectorCovariance(BeamGrid grid)
    {
        Coordinates[] cells = [.. grid.Cells.Select(grid.Centre).Where(grid.IsNearSector)];
        Coordinates middle = grid.Space.Centre(grid.Sector);
        double[] squaredDistances = Array.ConvertAll(cells, cell => Math.Pow((cell - middle).Length, 2));
        double farthest = squaredDistances.Max() + LeastSquaredDistance;
        Matrix<Complex> beams = grid.Array.PlaneWave.Steering(cells)
            .MapIndexed((_, cell, phasor) => (1 - (Taper * squaredDistances[cell] / farthest)) * phasor);
        return beams.ConjugateTransposeAndMultiply(beams);
    }
}
