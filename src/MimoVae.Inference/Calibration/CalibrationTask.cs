using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>One self-calibration, step by step: a start, the traffic, the references, and the warnings.</summary>
internal sealed class CalibrationTask(BeamGrid grid, (Capture Capture, Direction Direction)[] references, CalibrationOptions options)
{
    /// <summary>The captures from which the first guesses are made.</summary>
    private const int GuessCaptures = 480;

    private readonly PhaseRamp _ramp = new(grid);
    private readonly List<string> _warnings = [];

    private AntennaArray Geometry => grid.Array;

    public CalibrationResult Run(Capture[] traffic, Capture[] noise, CalibrationRound rounds)
    {
        ArrayCalibration start = ArrayCalibration.None(Geometry.Elements);
        if (noise.Length > 0)
        {
            start = NoiseStep.FromNoiseAlone(start, noise);
        }

        ArrayCalibration calibration = traffic.Length == 0
            ? Pin(FitOfReferences(start).WithCommonGains(start))
            : LearnFromTraffic(start, traffic, rounds, learnsNoise: options.LearnNoise && noise.Length == 0);
        if (references.Length > 0)
        {
            calibration = FitOfReferences(calibration).Refine(calibration);
        }

        calibration = PhaseRamp.WithFirstPhaseZero(calibration);
        AntennaArray calibrated = Geometry.WithCalibration(calibration);
        _warnings.AddRange(CalibrationWarnings.AboutReferences(Measure(calibration)));
        _warnings.AddRange(CalibrationWarnings.AboutNoise(calibrated));
        _warnings.AddRange(CalibrationWarnings.AboutWarps(calibrated, grid.Sector, references.Length));
        if (calibration.ChangesNothing)
        {
            _warnings.Add(CalibrationWarnings.NotApplied);
        }

        return new(calibration, _warnings);
    }

    private ArrayCalibration LearnFromTraffic(ArrayCalibration start, Capture[] traffic, CalibrationRound rounds, bool learnsNoise)
    {
        Parts basic = Parts.Gains | (learnsNoise ? Parts.Noise | Parts.Offsets : Parts.None);
        Parts optional = (options.LearnPositions ? Parts.Positions : Parts.None)
            | (options.LearnCoupling ? Parts.EvenCoupling | Parts.FreeCoupling : Parts.None);
        Capture[] few = EvenSample.Take(traffic, GuessCaptures);
        start = learnsNoise ? NoiseStep.StartFromTraffic(start, few) : start;
        ArrayCalibration known = new(start, Geometry.Calibration?.ElementResponses);
        var learner = new TrafficLearner(rounds, traffic);
        if (references.Length == 0)
        {
            return LearnBlindly(learner, known, Array.ConvertAll(few, Geometry.WithCalibration(start).WithoutOffsets), basic, optional);
        }

        TrafficLearner.Result learned = learner.Learn([known, FitOfReferences(start).WithCommonGains(start)], basic, optional, Pin);
        _warnings.AddRange(CalibrationWarnings.AboutTraffic(learned));

        // Gains that traffic does not need may still have a ramp, which only references show.
        bool isShifted = !learned.Parts.HasFlag(Parts.Gains) && FitOfReferences(learned.Calibration).AreShiftedUnder(learned.Calibration);
        return isShifted ? Pin(learned.Calibration) : learned.Calibration;
    }

    private ArrayCalibration LearnBlindly(TrafficLearner learner, ArrayCalibration known, Capture[] few, Parts basic, Parts optional)
    {
        var anchor = new BlindAnchor(_ramp, few);
        IEnumerable<ArrayCalibration> guesses = BlindStarts.For(Geometry, few)
            .Select(guess => anchor.CentreTraffic(new(known, guess.ElementResponses)));
        TrafficLearner.Result learned = learner.Learn(guesses.Prepend(known), basic, optional, unpinned => anchor.Settle(unpinned).Calibration);
        if (learned.Parts.HasFlag(Parts.Gains))
        {
            _warnings.Add(anchor.Settle(learned.Calibration).Warning);
        }

        _warnings.AddRange(CalibrationWarnings.AboutTraffic(learned));
        return learned.Calibration;
    }

    private ArrayCalibration Pin(ArrayCalibration calibration) => FitOfReferences(calibration).Pin(calibration);

    private ReferenceFit FitOfReferences(ArrayCalibration calibration) => new(_ramp, Measure(calibration));

    /// <summary>The references' responses, which depend on a calibration's noise and offsets.</summary>
    private Reference[] Measure(ArrayCalibration calibration)
    {
        AntennaArray array = Geometry.WithCalibration(calibration);
        return Array.ConvertAll(references, reference => Reference.Of(array, reference.Capture, reference.Direction));
    }
}
