using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Chooses the linear phase ramp across the array, to which the ELBO is blind: it only shifts every direction alike.</summary>
internal sealed class PhaseRamp
{
    /// <summary>Phase errors count as small if, without their ramp, they would keep this share of a beam's amplitude.</summary>
    private const double SmallErrors = 0.6;

    /// <summary>The nats that traffic must gain to move the ramp from the reference's.</summary>
    private const double ClearGain = 10;

    private readonly AntennaArray _array;
    private readonly BeamGrid _grid;
    private readonly Direction _referenceDirection;
    private readonly ComplexVector? _reference;
    private readonly Lazy<Matrix<Complex>> _trafficInSector;
    private readonly List<string> _warnings;

    public PhaseRamp(AntennaArray array, Sector sector, Capture[] captures, CalibrationOptions options, List<string> warnings)
    {
        (_array, _grid, _referenceDirection, _warnings) = (array, new(array, sector), options.ReferenceDirection, warnings);
        _trafficInSector = new(() => MeanCovariance(captures).PointwiseMultiply(SectorCovariance().Conjugate()));
        if (options.Reference is null)
        {
            return;
        }

        Guard.CaptureFits(options.Reference, array);
        Matrix<Complex> samples = options.Reference.ToMatrix();
        Wavefront wavefront = samples.FrobeniusNorm() > 0 ? Wavefront.Of(samples) : throw Guard.AllZeroCapture();
        _reference = wavefront.Vector;
        if (wavefront.Share < 0.5)
        {
            warnings.Add(FormattableString.Invariant($"One source explains only {100 * wavefront.Share:0}% of the reference's power, so it may pin the directions wrongly. Record it with one strong source alone."));
        }
    }

    /// <summary>The calibration that the reference alone gives.</summary>
    public ArrayCalibration FromReference() =>
        CalibrationRound.Normalise(_reference!.PointwiseDivide(_array.IdealSteering([_referenceDirection]).Column(0)), 0);

    /// <summary>Sets the ramp so that the reference, if there is one, appears where it is.</summary>
    public ArrayCalibration Pin(ArrayCalibration calibration) => _reference is null ? calibration : Shift(calibration, AlignReference(calibration).Shift);

    /// <summary>Sets the final ramp of a pinned calibration, and says what was assumed.</summary>
    /// <param name="calibration">The calibration.</param>
    /// <param name="trafficLoss">The traffic's loss under a calibration, with its users held inside the sector.</param>
    public ArrayCalibration Settle(ArrayCalibration calibration, Func<ArrayCalibration, double> trafficLoss)
    {
        if (_reference is not null)
        {
            return FitEdges(calibration, trafficLoss);
        }

        ComplexVector expected = ComplexVector.Build.Dense(_array.Elements, n => _array.Calibration?.ElementResponses[n] ?? 1);
        ((double, double) level, double match) = Align(Responses(calibration), expected);
        string assumed = match <= SmallErrors ? "that the traffic is centred in the sector"
            : _array.Calibration is null ? "that the phase errors have no linear trend across the array"
            : "that the phases have the same linear trend across the array as in the earlier calibration";
        _warnings.Add($"There was no reference, so self-calibration assumed {assumed}. If that is wrong, all directions are shifted alike. One capture from a known direction settles it.");
        return match > SmallErrors ? Shift(calibration, level) : CentreTraffic(calibration);
    }

    /// <summary>Sets the ramp that brings most of the traffic's power into the sector.</summary>
    public ArrayCalibration CentreTraffic(ArrayCalibration calibration)
    {
        ComplexVector responses = Responses(calibration);
        return Shift(calibration, Maximise(0.1, ramp =>
        {
            ComplexVector beam = responses.PointwiseMultiply(ramp);
            return beam.ConjugateDotProduct(_trafficInSector.Value * beam).Real;
        }));
    }

    private static ComplexVector Responses(ArrayCalibration calibration) => ComplexVector.Build.DenseOfEnumerable(calibration.ElementResponses);

    private static Matrix<Complex> MeanCovariance(Capture[] captures) => EvenSample.Take(captures, 2000)
        .Select(capture => capture.ToMatrix())
        .Select(samples => samples.ConjugateTransposeAndMultiply(samples) / Math.Pow(samples.FrobeniusNorm(), 2))
        .Aggregate((sum, covariance) => sum + covariance);

    /// <summary>
    /// A reference is a measurement too, and may be off. The ramp moves by up to two of its standard errors if that clearly
    /// relieves traffic that presses against one side of the sector.
    /// </summary>
    private ArrayCalibration FitEdges(ArrayCalibration calibration, Func<ArrayCalibration, double> trafficLoss)
    {
        double errorInBeams = Math.Sqrt(6 * Math.Max(0, Math.Pow(AlignReference(calibration).Match, -2) - 1) / _array.Elements) / Math.Tau;
        int headings = _array.IsPlanar ? 8 : 2;
        (ArrayCalibration Calibration, double Loss) best = (calibration, trafficLoss(calibration) - ClearGain);
        for (int errors = 1; errors <= 2; errors++)
        {
            for (int heading = 0; heading < headings; heading++)
            {
                (double sine, double cosine) = double.SinCosPi(2.0 * heading / headings);
                ArrayCalibration moved = Shift(calibration, (errors * errorInBeams * cosine * _grid.X.Beam, errors * errorInBeams * sine * _grid.Y.Beam));
                double loss = trafficLoss(moved) + (errors * errors / 2.0);
                best = loss < best.Loss ? (moved, loss) : best;
            }
        }

        return best.Calibration;
    }

    private ((double X, double Y) Shift, double Match) AlignReference(ArrayCalibration calibration) =>
        Align(_array.WithCalibration(calibration).SteeringVector(_referenceDirection), _reference!);

    private ComplexVector Ramp((double X, double Y) shift) => ComplexVector.Build.Dense(_array.Elements, n => _array.Phasor(n, shift.X, shift.Y));

    private ArrayCalibration Shift(ArrayCalibration calibration, (double X, double Y) shift) =>
        CalibrationRound.Normalise(Responses(calibration).PointwiseMultiply(Ramp(shift)), calibration.Coupling);

    /// <summary>The shift whose ramp turns <paramref name="actual"/> most nearly into <paramref name="target"/>, and their correlation then.</summary>
    private ((double X, double Y) Shift, double Match) Align(ComplexVector actual, ComplexVector target)
    {
        ComplexVector product = target.PointwiseMultiply(actual.Conjugate()) / (target.L2Norm() * actual.L2Norm());
        double beam = _array.IsPlanar ? Math.Min(_grid.X.Beam, _grid.Y.Beam) : _grid.X.Beam;
        (double, double) best = Maximise(beam / 2, ramp => ramp.ConjugateDotProduct(product).Magnitude);
        return (best, Ramp(best).ConjugateDotProduct(product).Magnitude);
    }

    /// <summary>The covariance of traffic that fills the sector. A slight taper centres traffic that fills only a part.</summary>
    private Matrix<Complex> SectorCovariance()
    {
        (double Ux, double Uy)[] cells = [.. _grid.Cells.Select(_grid.Centre).Where(_grid.IsNearSector)];
        (double x, double y) = _grid.Sector.Centre(_array.IsPlanar);
        double[] distances = Array.ConvertAll(cells, cell => Math.Pow(cell.Ux - x, 2) + Math.Pow(cell.Uy - y, 2));
        double farthest = distances.Max() + 1e-12;
        var beams = Matrix<Complex>.Build.Dense(_array.Elements, cells.Length, (n, i) => (1 - (0.05 * distances[i] / farthest)) * _array.Phasor(n, cells[i].Ux, cells[i].Uy));
        return beams.ConjugateTransposeAndMultiply(beams);
    }

    /// <summary>The shift whose ramp has the best score: a grid over all shifts between visible directions, then ever finer ones.</summary>
    private (double X, double Y) Maximise(double step, Func<ComplexVector, double> score)
    {
        (double X, double Y) best = (0, 0);
        for (int reach = (int)Math.Ceiling(2 / step); step > 1e-7; (step, reach) = (step / 2, 1))
        {
            int rows = _array.IsPlanar ? reach : 0;
            best = (from i in Enumerable.Range(-reach, (2 * reach) + 1)
                    from j in Enumerable.Range(-rows, (2 * rows) + 1)
                    select (best.X + (i * step), best.Y + (j * step))).MaxBy(shift => score(Ramp(shift)));
        }

        return best;
    }
}
