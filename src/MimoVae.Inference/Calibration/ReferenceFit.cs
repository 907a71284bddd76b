using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// Corrects a calibration by references. Traffic cannot reveal a warp of the directions: gains hide a shift, positions a
/// stretch, and coupling a ripple. References show that warp, and whatever else of the response depends on direction.
/// </summary>
internal sealed class ReferenceFit(PhaseRamp ramp, Reference[] references, CancellationToken cancellationToken)
{
    /// <summary>Fewer references show only a shift.</summary>
    public const int FewestForWarp = 3;

    /// <summary>An array that needs no gains is shifted only if the references are this many standard errors off.</summary>
    private const double ClearShift = 3;

    /// <summary>A reference counts in full up to this many times the median variance.</summary>
    private const double UsualOverMedian = 1.5;

    /// <summary>
    /// A real array's errors have heavy tails, so each one tells only this share of what a normal one would about their
    /// size.
    /// </summary>
    private const double WorthOfAnError = 1 / 3.0;

    /// <summary>A ramp that is too far off for a sighting's local search changes some element's response by more than this, 60°.</summary>
    private const double FarOffChange = 1;

    /// <summary>References within a cell of this size are from one direction.</summary>
    private const double SameDirection = 0.01;

    /// <summary>References whose squared errors are this many times the expected ones show a warp.</summary>
    private const double SurelyWarped = 10;

    /// <summary>A warp is never forced to be more than this above the noise, 40 dB, since noise-free references have no ratio.</summary>
    private const double MostLeastRatio = 1e4;

    private const int MostFolds = 6;

    /// <summary>The factor in held-out squared error by which one calibration is clearly better than another.</summary>
    private const double ClearlyBetter = 2;

    /// <summary>
    /// Held-out references have an error of the calibration's if their squared errors are this many times the expected
    /// ones.
    /// </summary>
    private const double ClearExcess = 1.5;

    /// <summary>This share of the elements' mean power keeps a dead element's pattern finite.</summary>
    private const double Loading = 0.01;

    /// <summary>The number of different directions.</summary>
    public int Directions => ByDirection().Length;

    private AntennaArray Geometry => ramp.Grid.Array;

    private DirectionSpace Space => ramp.Grid.Space;

    private Coordinates[] Places => Array.ConvertAll(references, reference => reference.Place);

    /// <summary>The gains that the references have in common, once each is divided by its plane wave.</summary>
    public ArrayCalibration WithCommonGains(ArrayCalibration calibration)
    {
        var ratios = Matrix<Complex>.Build.DenseOfColumnVectors(references.Select(reference =>
            reference.Response.Normalize(2).PointwiseDivide(Geometry.PlaneWave.Steering([reference.Place]).Column(0))));
        return new(calibration, Wavefront.Of(ratios).Vector);
    }

    /// <summary>Sets the phase ramp, however far off it is, so that the references appear where they are on average.</summary>
    public ArrayCalibration Pin(ArrayCalibration calibration)
    {
        if (Space.IsCurved)
        {
            return calibration;
        }

        ArrayResponse response = Geometry.WithCalibration(calibration).Signal.Response;
        var products = Matrix<Complex>.Build.DenseOfColumnVectors(references.Select(reference =>
            reference.Response.Normalize(2).PointwiseMultiply(response.Steering([reference.Place]).Column(0).Conjugate())));
        ComplexVector ones = ComplexVector.Build.Dense(Geometry.Elements, Complex.One);
        ArrayCalibration near = ramp.Apply(calibration, ramp.Align(ones, Wavefront.Of(products).Vector).Shift);
        return ramp.Apply(near, MeanError(Sight(near)));
    }

    /// <summary>Whether the references clearly contradict a calibration's ramp.</summary>
    public bool AreShiftedUnder(ArrayCalibration calibration)
    {
        Reference.Sighting[] sightings = Sight(calibration);
        Coordinates mean = MeanError(sightings);
        double scatter = sightings.Sum(sighting => Math.Pow((sighting.Error - mean).Length, 2)) / Math.Max(1, sightings.Length - 1);
        double variance = Math.Max(scatter, sightings.Average(sighting => sighting.Covariance.Trace)) / sightings.Length;
        double largestChange = (PhaseRamp.ResponsesOf(Pin(calibration)) - PhaseRamp.ResponsesOf(calibration)).InfinityNorm();
        return mean.Length > ClearShift * Math.Sqrt(variance) || largestChange > FarOffChange;
    }

    /// <summary>The angle in radians by which the references are off on average, if that is beyond doubt; otherwise null.</summary>
    public double? ClearErrorUnder(ArrayCalibration calibration) =>
        AreShiftedUnder(calibration) ? MeanError(Sight(calibration)).Length : null;

    /// <summary>Adds the warp and the pattern, where the references support them, and the error that is left.</summary>
    public ArrayCalibration Refine(ArrayCalibration pinned)
    {
        ArrayCalibration start = pinned.Warp is null ? pinned : Pin(pinned);
        if (Directions < FewestForWarp)
        {
            return start;
        }

        Reference.Sighting[] heldOut = SightHeldOut(start);
        if (start.Warp is not null)
        {
            // A warp from traffic is only a guess. It goes if held-out references are clearly better off without it.
            ArrayCalibration unwarped = Pin(new(pinned) { Warp = null });
            Reference.Sighting[] heldOutUnwarped = SightHeldOut(unwarped);
            if (ClearlyBetter * MeanSquare(heldOutUnwarped) < MeanSquare(heldOut))
            {
                start = unwarped;
                heldOut = heldOutUnwarped;
            }
        }

        return new(Correct(start)) { DirectionError = ErrorLeftIn(heldOut) };
    }

    /// <summary>1 for each reference, and less for one that is unusually uncertain, as it is beside an interferer.</summary>
    private static double[] WeightsOf(Reference.Sighting[] sightings)
    {
        double usual = UsualOverMedian * sightings.Select(sighting => sighting.Covariance.Trace).Median();
        return Array.ConvertAll(sightings, sighting => sighting.Covariance.Trace > usual ? usual / sighting.Covariance.Trace : 1);
    }

    private static double Mean(Reference.Sighting[] sightings, Func<Reference.Sighting, double> value)
    {
        double[] weights = WeightsOf(sightings);
        return sightings.Zip(weights, (sighting, weight) => weight * value(sighting)).Sum() / weights.Sum();
    }

    private static double MeanSquare(Reference.Sighting[] sightings) => Mean(sightings, sighting => sighting.Error.Dot(sighting.Error));

    private static Coordinates MeanError(Reference.Sighting[] sightings) =>
        new(Mean(sightings, sighting => sighting.Error.U), Mean(sightings, sighting => sighting.Error.V));

    /// <summary>The variance of the errors, less what each reference's own misfit explains, which an estimate states anyway.</summary>
    private static DirectionCovariance ErrorLeftIn(Reference.Sighting[] heldOut)
    {
        return new(Left(axis: 0, covariance => covariance.Xx), 0, Left(axis: 1, covariance => covariance.Yy));

        double Left(int axis, Func<DirectionCovariance, double> varianceOf)
        {
            double found = Mean(heldOut, sighting => Math.Pow(sighting.Error[axis], 2));
            double expected = Mean(heldOut, sighting => varianceOf(sighting.Covariance));
            double forFewErrors = Widening.ForFewValues(Math.Max(FewestForWarp, WorthOfAnError * heldOut.Length));
            return found > ClearExcess * expected ? (forFewErrors * found) - expected : 0;
        }
    }

    private Reference[][] ByDirection() => [.. references
        .GroupBy(reference => (Math.Round(reference.Place.U / SameDirection), Math.Round(reference.Place.V / SameDirection)))
        .Select(group => group.ToArray())];

    private Reference.Sighting[] Sight(ArrayCalibration calibration)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var grid = new BeamGrid(Geometry.WithCalibration(calibration), ramp.Grid.Sector);
        return Array.ConvertAll(references, reference => reference.SeenBy(grid));
    }

    private ArrayCalibration Correct(ArrayCalibration pinned) => AddPattern(AddWarp(AddStretch(pinned)));

    private ArrayCalibration AddStretch(ArrayCalibration calibration)
    {
        if (calibration.PositionErrors is not { } errors || calibration.CouplingMatrix is not null || Space.IsCurved)
        {
            // With free coupling, or in a curved space, the warp is more than a stretch, and is fitted whole.
            return calibration;
        }

        ElementPosition[] withTrend = Stretch.AddTrend(Geometry, errors, Places, Sight(calibration));
        var stretched = new ArrayCalibration(calibration) { PositionErrors = withTrend };
        return ramp.Apply(stretched, MeanError(Sight(stretched)));
    }

    /// <summary>A source at u appears at u + δ(u), so the response there is the true one at u.</summary>
    private ArrayCalibration AddWarp(ArrayCalibration calibration)
    {
        if (!Warps.ExistIn(Space))
        {
            return calibration;
        }

        Reference.Sighting[] sightings = Sight(calibration);
        IEnumerable<Complex> errors = sightings.Select(sighting => MeasuredResponse.AsOutput(sighting.Error));
        var values = Matrix<Complex>.Build.DenseOfColumns([errors]);

        // A few references cannot tell a quick ripple from noise, unless their own standard errors rule noise out.
        double overNoise = MeanSquare(sightings) / Mean(sightings, sighting => sighting.Covariance.Trace);
        double leastRatio = calibration.CouplingMatrix is not null && overNoise > SurelyWarped ? Math.Min(overNoise, MostLeastRatio) : 0;
        SmoothField? further = FieldFit.Run(Space, Places, values, WeightsOf(sightings), Geometry.Axes, leastRatio);
        return new(calibration) { Warp = new Warps(ramp.Grid).Sum(calibration.Warp, further) };
    }

    /// <summary>Takes each departure back through the receiver B to the antennas, where it is a share of the wave.</summary>
    private ArrayCalibration AddPattern(ArrayCalibration calibration)
    {
        AntennaArray array = Geometry.WithCalibration(calibration);
        Matrix<Complex> back = array.ResponseOrIdentity.ConjugateTransposeThisAndMultiply(array.Signal.Noise.Precision(array.Elements));
        Matrix<Complex> gram = back * array.ResponseOrIdentity;
        Matrix<Complex> loading = Matrix<Complex>.Build.DenseDiagonal(array.Elements, Loading * gram.Trace() / array.Elements);
        Matrix<Complex> undo = (gram + loading).Solve(back);
        var shares = Matrix<Complex>.Build.DenseOfRowVectors(references.Select(reference =>
            (undo * reference.DepartureFrom(array)).PointwiseDivide(array.Antennas.Steering([reference.Place]).Column(0))));

        // Each reference's own gain has taken one complex value.
        int realValues = 2 * (array.Elements - 1);
        return new(calibration) { Pattern = FieldFit.Run(Space, Places, shares, WeightsOf(Sight(calibration)), realValues) };
    }

    /// <summary>Sights each reference under a calibration that was corrected without any from its direction.</summary>
    private Reference.Sighting[] SightHeldOut(ArrayCalibration pinned)
    {
        Reference[][] groups = ByDirection();
        int folds = Math.Min(groups.Length, MostFolds);
        return [.. Enumerable.Range(0, folds).SelectMany(SightFold)];

        Reference.Sighting[] SightFold(int fold)
        {
            ReferenceFit others = Of(groups.Where((_, index) => index % folds != fold));
            ReferenceFit heldOut = Of(groups.Where((_, index) => index % folds == fold));
            ArrayCalibration shifted = ramp.Apply(pinned, MeanError(others.Sight(pinned)));
            return heldOut.Sight(others.Correct(shifted));
        }

        ReferenceFit Of(IEnumerable<Reference[]> some) => new(ramp, [.. some.SelectMany(group => group)], cancellationToken);
    }
}
