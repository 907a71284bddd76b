using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Sets a calibration's phase ramp from one capture of a source at a known direction.</summary>
internal sealed class ReferenceAnchor
{
    /// <summary>A reference is doubtful if one source explains less than this share of its power.</summary>
    private const double LeastShare = 0.5;

    /// <summary>The nats that traffic must gain to move the ramp from the reference's.</summary>
    private const double ClearGain = 10;

    /// <summary>The farthest that traffic may move the ramp, in the reference's standard errors.</summary>
    private const int MostErrors = 2;

    private readonly PhaseRamp _ramp;
    private readonly Direction _direction;
    private readonly Wavefront _wavefront;

    public ReferenceAnchor(PhaseRamp ramp, Capture reference, Direction direction)
    {
        _ramp = ramp;
        _direction = direction;
        Guard.CaptureFits(reference, Array);
        Matrix<Complex> samples = reference.ToMatrix();
        _wavefront = samples.FrobeniusNorm() > 0 ? Wavefront.Of(samples) : throw Guard.AllZeroCapture();
    }

    /// <summary>What is doubtful about the reference; null if nothing is.</summary>
    public string? Warning => _wavefront.Share >= LeastShare ? null : FormattableString.Invariant(
        $"One source explains only {100 * _wavefront.Share:0}% of the reference's power, so it may pin the directions wrongly. Record it with one strong source alone.");

    private AntennaArray Array => _ramp.Grid.Array;

    /// <summary>The calibration that the reference alone gives.</summary>
    public ArrayCalibration FirstGuess()
    {
        ComplexVector wave = Array.PlaneWave.Steering([DirectionCosines.Of(_direction)]).Column(0);
        return PhaseRamp.WithFirstPhaseZero(_wavefront.Vector.PointwiseDivide(wave), coupling: 0);
    }

    /// <summary>Sets the ramp so that the reference appears where it is.</summary>
    public ArrayCalibration Pin(ArrayCalibration calibration) => _ramp.Apply(calibration, Align(calibration).Shift);

    /// <summary>
    /// A reference is a measurement too, and may be off. If many users pile up at one edge of the sector, this shifts a pinned
    /// calibration by up to two of the reference's standard errors to move them inside.
    /// </summary>
    /// <param name="calibration">The pinned calibration.</param>
    /// <param name="trafficLoss">The traffic's loss under a calibration, with its users held inside the sector.</param>
    public ArrayCalibration ShiftIntoSector(ArrayCalibration calibration, Func<ArrayCalibration, double> trafficLoss)
    {
        // One snapshot's bound in beams, √(6/(N·SNR))/2π, with whatever the calibration fails to match as the noise.
        double noiseOverSignal = Math.Max(0, Math.Pow(Align(calibration).Correlation, -2) - 1);
        double errorInBeams = Math.Sqrt(6 * noiseOverSignal / Array.Elements) / Math.Tau;
        ArrayCalibration best = calibration;
        double bestLoss = trafficLoss(calibration) - ClearGain;
        for (int errors = 1; errors <= MostErrors; errors++)
        {
            foreach (DirectionCosines beam in OneBeamEachWay())
            {
                ArrayCalibration moved = _ramp.Apply(calibration, errors * errorInBeams * beam);
                double loss = trafficLoss(moved) + (errors * errors / 2.0);
                if (loss < bestLoss)
                {
                    best = moved;
                    bestLoss = loss;
                }
            }
        }

        return best;
    }

    /// <summary>Shifts of one beam: left and right on a line, and toward eight points of the compass in a plane.</summary>
    private IEnumerable<DirectionCosines> OneBeamEachWay()
    {
        BeamGrid grid = _ramp.Grid;
        int headings = grid.Axes == 1 ? 2 : 8;
        return Enumerable.Range(0, headings)
            .Select(heading => double.SinCosPi(2.0 * heading / headings))
            .Select(turn => new DirectionCosines(turn.CosPi * grid.X.Beam, turn.SinPi * grid.Y.Beam));
    }

    private (DirectionCosines Shift, double Correlation) Align(ArrayCalibration calibration) =>
        _ramp.Align(Array.WithCalibration(calibration).SteeringVector(_direction), _wavefront.Vector);
}
