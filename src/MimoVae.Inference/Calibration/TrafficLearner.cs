using MathNet.Numerics.Statistics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Learns a calibration by rounds of EM, and keeps only the parts that held-out captures support.</summary>
internal sealed class TrafficLearner
{
    /// <summary>With fewer captures, no part can be tested.</summary>
    public const int FewestCaptures = HeldOutEvery * FewestHeldOut;

    /// <summary>One capture in this many is held out while the parts are chosen.</summary>
    private const int HeldOutEvery = 3;

    /// <summary>The parts are chosen on at most this many captures. Those rounds are the slow ones, since little fits yet.</summary>
    private const int MostChoosingCaptures = 900;

    /// <summary>Fewer held-out captures with a signal cannot decide anything.</summary>
    private const int FewestHeldOut = 8;

    /// <summary>A part is supported if it lowers the held-out captures' loss by this many standard errors.</summary>
    private const double Support = 3;

    /// <summary>
    /// It must also gain this many nats for each capture. Less would not move a direction, and further rounds alone can
    /// give it.
    /// </summary>
    private const double LeastGain = 0.3;

    /// <summary>Each start gets this many rounds on this many captures before the best is chosen.</summary>
    private const int TrialRounds = 4;
    private const int TrialCaptures = 120;

    /// <summary>The nats for each capture by which another start must beat the first.</summary>
    private const double ClearStartGain = 1;

    private const int MostRounds = 40;
    private const int MostFinalRounds = 8;

    /// <summary>
    /// Rounds end when one gains less than this for each capture, in nats. One standard error of a direction is half a
    /// nat.
    /// </summary>
    private const double Tolerance = 0.01;

    /// <summary>The last round of a calibration that has not settled gains more than this for each capture.</summary>
    private const double Unsettled = 1;

    private readonly CalibrationRound _rounds;
    private readonly Capture[] _captures;
    private readonly Capture[] _fitted;
    private readonly Capture[] _heldOut;

    public TrafficLearner(CalibrationRound rounds, Capture[] captures)
    {
        _rounds = rounds;
        _captures = captures;
        Capture[] choosing = EvenSample.Take(captures, MostChoosingCaptures);
        _heldOut = [.. choosing.Where((_, index) => index % HeldOutEvery == HeldOutEvery - 1)];
        _fitted = [.. choosing.Where((_, index) => index % HeldOutEvery != HeldOutEvery - 1)];
    }

    /// <param name="starts">The calibrations to start from, the most trusted first. They differ only in their gains.</param>
    /// <param name="basic">The parts that are learned from the start.</param>
    /// <param name="optional">The parts that are tried on top of those.</param>
    /// <param name="pin">Sets the phase ramp, which traffic leaves open.</param>
    public Result Learn(IEnumerable<ArrayCalibration> starts, Parts basic, Parts optional, Func<ArrayCalibration, ArrayCalibration> pin)
    {
        ArrayCalibration simplest = pin(Converge(BestStart(starts, basic), basic, _fitted, MostRounds).Calibration);
        Candidate best = Judge(simplest, basic);
        bool canChoose = best.HeldOut.WithSignal >= FewestHeldOut;
        if (canChoose)
        {
            best = DropUnsupported(AddSupported(best, optional));
        }
        else if (basic != Parts.Gains)
        {
            best = Judge(Without(Without(simplest, Parts.Noise), Parts.Offsets), Parts.Gains);
        }

        Result result = Converge(best.Calibration, best.Parts, _captures, MostFinalRounds) with
        {
            WasCutShort = !canChoose && (basic | optional) != Parts.Gains,
        };
        ArrayCalibration pinned = result.Parts.HasFlag(Parts.Gains) ? pin(result.Calibration) : result.Calibration;
        bool mayRipple = result.Parts.HasFlag(Parts.FreeCoupling) && Warps.ExistIn(_rounds.Grid.Space);
        return result with { Calibration = mayRipple ? new Warps(_rounds.Grid).Straighten(pinned, simplest) : pinned };
    }

    /// <summary>Whether the held-out captures' loss is lower under one calibration than under another, beyond chance.</summary>
    private static bool Beats(Candidate first, Candidate second)
    {
        double[] gains = [.. first.HeldOut.Fits.Zip(second.HeldOut.Fits)
            .Where(pair => pair.First.HasSignal || pair.Second.HasSignal)
            .Select(pair => pair.Second.Loss - pair.First.Loss)];

        // A few strong or long captures would swamp the deviation, so large gains are compressed to their logarithm.
        (double mean, double deviation) = gains.Select(Math.Asinh).MeanStandardDeviation();
        return gains.Mean() > LeastGain && mean > Support * deviation / Math.Sqrt(gains.Length);
    }

    /// <summary>Gains that are not needed go back to the array's earlier ones, whose ramp traffic cannot judge.</summary>
    private ArrayCalibration Without(ArrayCalibration calibration, Parts part) => part switch
    {
        Parts.Offsets => new(calibration) { Offsets = null },
        Parts.Noise => new(calibration) { NoiseCovariance = null },
        _ => new(calibration, (_rounds.Grid.Array.Calibration ?? ArrayCalibration.None(_rounds.Grid.Array.Elements)).ElementResponses),
    };

    private ArrayCalibration BestStart(IEnumerable<ArrayCalibration> starts, Parts parts)
    {
        Capture[] few = EvenSample.Take(_fitted, TrialCaptures);
        Result[] trials = [.. starts.Select(start => Converge(start, parts, few, TrialRounds))];
        Result best = trials.MinBy(trial => trial.LastRound.Loss)!;
        bool isClearlyBest = best.LastRound.Loss < trials[0].LastRound.Loss - (ClearStartGain * few.Length);
        return (isClearlyBest ? best : trials[0]).Calibration;
    }

    /// <summary>Adds one part at a time. They are tried from the smallest up, and a larger one has to beat the smaller ones.</summary>
    private Candidate AddSupported(Candidate present, Parts optional)
    {
        Candidate best = present;
        foreach (Parts part in (Parts[])[Parts.Positions, Parts.EvenCoupling, Parts.FreeCoupling])
        {
            bool isIncluded = present.Parts.HasFlag(part) || (part == Parts.EvenCoupling && present.Parts.HasFlag(Parts.FreeCoupling));
            if (optional.HasFlag(part) && !isIncluded)
            {
                Parts parts = present.Parts | part;
                Candidate trial = Judge(Converge(present.Calibration, parts, _fitted, MostRounds).Calibration, parts);
                best = Beats(trial, best) ? trial : best;
            }
        }

        return best == present ? present : AddSupported(best, optional);
    }

    private Candidate DropUnsupported(Candidate best)
    {
        foreach (Parts part in (Parts[])[Parts.Offsets, Parts.Noise, Parts.Gains])
        {
            bool isNeededByCoupling = part == Parts.Gains && (best.Parts & (Parts.EvenCoupling | Parts.FreeCoupling)) != 0;
            if (best.Parts.HasFlag(part) && !isNeededByCoupling)
            {
                Candidate simpler = Judge(Without(best.Calibration, part), best.Parts & ~part);
                best = Beats(best, simpler) ? best : simpler;
            }
        }

        return best;
    }

    private Candidate Judge(ArrayCalibration calibration, Parts parts) =>
        new(calibration, parts, _rounds.Run(calibration, _heldOut, Parts.None));

    private Result Converge(ArrayCalibration calibration, Parts parts, Capture[] captures, int mostRounds)
    {
        var momentum = new Momentum(_rounds.Grid.Array);
        for (int round = 1; ; round++)
        {
            CalibrationRound.Outcome outcome = _rounds.Run(calibration, captures, parts);
            (calibration, double gain) = Improvement.Of(outcome, parts);
            if (gain < Tolerance * captures.Length || round == mostRounds)
            {
                return new(calibration, parts, outcome, HasSettled: gain < Unsettled * captures.Length);
            }

            calibration = momentum.Next(calibration, outcome.Loss);
        }
    }

    /// <param name="Calibration">What was learned.</param>
    /// <param name="Parts">The parts that were learned.</param>
    /// <param name="LastRound">The captures' fits, one step before it.</param>
    /// <param name="HasSettled">Whether further rounds would change little.</param>
    internal sealed record Result(ArrayCalibration Calibration, Parts Parts, CalibrationRound.Outcome LastRound, bool HasSettled)
    {
        /// <summary>Whether parts that were asked for were left out, because too few captures could test them.</summary>
        public bool WasCutShort { get; init; }
    }

    private sealed record Candidate(ArrayCalibration Calibration, Parts Parts, CalibrationRound.Outcome HeldOut);
}
