using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>One self-calibration, step by step: a start, the traffic, the references, and the warnings.</summary>
internal sealed class CalibrationTask(
    BeamGrid grid, (Capture Capture, Direction Direction)[] references, CalibrationOptions options,
    CancellationToken cancellationToken)
{
    /// <summary>The captures from which the first guesses are made.</summary>
    private const int GuessCaptures = 480;

    /// <summary>The captures whose power is centred in the sector, where there is no reference.</summary>
    private const int AnchorCaptures = 2000;

    /// <summary>A noise covariance needs at least this many snapshots for each element.</summary>
    private const int FewestNoiseSnapshots = 2;

    private readonly PhaseRamp _ramp = new(grid);
    private readonly List<string> _warnings = [];

    private AntennaArray Geometry => grid.Array;

    public CalibrationResult Run(Capture[] traffic, Capture[] noise, UserCount users)
    {
        ArrayCalibration start = ArrayCalibration.None(Geometry.Elements);
        if (noise.Length > 0)
        {
            start = CanMeasureNoise(noise) ? NoiseStep.FromNoiseAlone(start, noise) : throw new ArgumentException(
                $"The noise recording is too short: it needs at least {FewestNoiseSnapshots * Geometry.Elements} snapshots in all. "
                + "Record some thousands.");
        }

        ArrayCalibration calibration = traffic.Length == 0
            ? Pin(FitOfReferences(start).WithCommonGains(start))
            : LearnFromTraffic(start, traffic, users, learnsNoise: options.LearnNoise && noise.Length == 0);
        if (references.Length > 0)
        {
            calibration = FitOfReferences(calibration).Refine(calibration);
        }

        if (references.Length > 0 && grid.Space.IsCurved && FitOfReferences(calibration).ClearErrorUnder(calibration) is { } error)
        {
            _warnings.Add(CalibrationWarnings.AboutTurn(error));
        }

        calibration = PhaseRamp.WithFirstPhaseZero(calibration);
        AntennaArray calibrated = Geometry.WithCalibration(calibration);
        _warnings.AddRange(CalibrationWarnings.AboutReferences(Measure(calibration)));
        _warnings.AddRange(CalibrationWarnings.AboutNoise(calibrated, isFromTraffic: noise.Length == 0));
        _warnings.AddRange(CalibrationWarnings.AboutWarps(calibrated, grid.Sector, FitOfReferences(calibration).Directions));
        if (calibration.ChangesNothing)
        {
            _warnings.Add(CalibrationWarnings.NotApplied);
        }

        return new(CouplingStep.WithEvenPartSplitOff(calibrated), [.. _warnings.Distinct()]);
    }

    private bool CanMeasureNoise(Capture[] captures) =>
        captures.Sum(capture => (long)capture.Snapshots) >= FewestNoiseSnapshots * Geometry.Elements;

    private ArrayCalibration LearnFromTraffic(ArrayCalibration start, Capture[] traffic, UserCount users, bool learnsNoise)
    {
        Capture[] few = EvenSample.Take(traffic, GuessCaptures);
        if (learnsNoise && (few.Length < TrafficLearner.FewestCaptures || !CanMeasureNoise(few)))
        {
            _warnings.Add(CalibrationWarnings.TooFewCaptures);
            learnsNoise = false;
        }

        Parts basic = Parts.Gains | (learnsNoise ? Parts.Noise | Parts.Offsets : Parts.None);
        Parts optional = (options.LearnPositions ? Parts.Positions : Parts.None)
            | (options.LearnCoupling ? Parts.EvenCoupling | Parts.FreeCoupling : Parts.None);
        start = learnsNoise ? NoiseStep.StartFromTraffic(start, few) : start;
        ArrayCalibration known = new(start, Geometry.Calibration?.ElementResponses);
        var learner = new TrafficLearner(new(grid, users, cancellationToken), traffic);
        if (references.Length == 0)
        {
            Capture[] centred = Array.ConvertAll(EvenSample.Take(traffic, AnchorCaptures), Geometry.WithCalibration(start).WithoutOffsets);
            return grid.Space.IsCurved
                ? LearnBlindlyAllRound(learner, known, centred, basic, optional)
                : LearnBlindly(learner, known, centred, basic, optional);
        }

        // In a curved space nothing pins the gains afterward, so they must start from the references.
        ArrayCalibration common = FitOfReferences(start).WithCommonGains(start);
        TrafficLearner.Result learned = learner.Learn(grid.Space.IsCurved ? [common] : [common, known], basic, optional, Pin);
        _warnings.AddRange(CalibrationWarnings.AboutTraffic(learned));

        // Gains that traffic does not need may still have a ramp, which only references show.
        bool isShifted = !learned.Parts.HasFlag(Parts.Gains) && FitOfReferences(learned.Calibration).AreShiftedUnder(learned.Calibration);
        return isShifted ? Pin(learned.Calibration) : learned.Calibration;
    }

    private ArrayCalibration LearnBlindly(TrafficLearner learner, ArrayCalibration known, Capture[] traffic, Parts basic, Parts optional)
    {
        var anchor = new BlindAnchor(_ramp, traffic);
        IEnumerable<ArrayCalibration> guesses = BlindStarts.For(Geometry, EvenSample.Take(traffic, GuessCaptures))
            .Select(guess => anchor.CentreTraffic(new(known, guess.ElementResponses)));
        TrafficLearner.Result learned = learner.Learn(
            guesses.Prepend(known), basic, optional, pin: unpinned => anchor.Settle(unpinned).Calibration);
        _warnings.Add(anchor.Settle(learned.Calibration).Warning);
        _warnings.AddRange(CalibrationWarnings.AboutTraffic(learned));
        return learned.Calibration;
    }

    private ArrayCalibration LearnBlindlyAllRound(
        TrafficLearner learner, ArrayCalibration known, Capture[] traffic, Parts basic, Parts optional)
    {
        IEnumerable<ArrayCalibration> guesses = BlindStarts.ForCurved(grid, traffic)
            .Select(guess => new ArrayCalibration(known, guess.ElementResponses));
        TrafficLearner.Result learned = learner.Learn(guesses.Prepend(known), basic, optional, pin: unpinned => unpinned);
        _warnings.Add(CalibrationWarnings.NeedsSpreadTraffic);
        _warnings.AddRange(CalibrationWarnings.AboutTraffic(learned));
        return learned.Calibration;
    }

    private ArrayCalibration Pin(ArrayCalibration calibration) => FitOfReferences(calibration).Pin(calibration);

    private ReferenceFit FitOfReferences(ArrayCalibration calibration) => new(_ramp, Measure(calibration), cancellationToken);

    /// <summary>The references' responses, which depend on a calibration's noise and offsets.</summary>
    private Reference[] Measure(ArrayCalibration calibration)
    {
        AntennaArray array = Geometry.WithCalibration(calibration);
        return Array.ConvertAll(references, reference => Reference.Of(array, reference.Capture, reference.Direction));
    }
}
