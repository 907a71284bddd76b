using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Learns an array's faults from unlabelled traffic. The decoder's calibration and each capture's directions and gains take
/// turns to maximise the ELBO. It needs no network and no TorchSharp, and takes seconds.
/// </summary>
public static class SelfCalibration
{
    private const int MostCaptures = 5000;

    /// <summary>The captures that judge whether traffic piles up at the sector's edge.</summary>
    private const int EdgeCaptures = 1500;

    /// <summary>The captures of the blind guesses and the early rounds. Those rounds are the slow ones, since little fits yet.</summary>
    private const int EarlyCaptures = 480;

    /// <summary>Each blind guess gets this many rounds on this many captures before the best is chosen.</summary>
    private const int TrialRounds = 4;
    private const int TrialCaptures = 120;

    private const int MostRounds = 30;
    private const int MostEarlyRounds = 20;

    /// <summary>Rounds end when the responses change by less than this, as a root mean square.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>The early rounds end at this change.</summary>
    private const double EarlyTolerance = 3 * Tolerance;

    private const int FewestCapturesWithSignal = 20;

    /// <summary>Learns a calibration. To use it, pass it to <see cref="AntennaArray.WithCalibration"/> or <see cref="VaeModel.WithCalibration"/>.</summary>
    /// <param name="array">The geometry. Its calibration, if it has one, is replaced whole; with no reference, it is one of the starting points.</param>
    /// <param name="users">The number of users in a capture, or its range.</param>
    /// <param name="captures">Unlabelled captures with users in many directions. At most 5,000 are used, spread evenly.</param>
    /// <param name="options">The reference and what to learn; null for the defaults.</param>
    /// <param name="sector">Where the users can be; null for the array's default sector.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static CalibrationResult Learn(
        AntennaArray array, UserCount users, IEnumerable<Capture> captures, CalibrationOptions? options = null, Sector? sector = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(users);
        ArgumentNullException.ThrowIfNull(captures);
        options ??= new();
        sector ??= array.DefaultSector;
        Ambiguity.ThrowIfAmbiguous(array, sector);
        Guard.FewerUsersThanElements(users.Maximum, array);
        Capture[] sample = EvenSample.Take(captures, MostCaptures);
        if (sample.Length == 0)
        {
            throw new ArgumentException("Self-calibration needs captures, and got none. Give a few hundred or more.", nameof(captures));
        }

        Array.ForEach(sample, capture => Guard.CaptureFits(capture, array));
        var ramp = new PhaseRamp(new BeamGrid(array, sector));
        if (options.Reference is null)
        {
            // Until the ramp is settled the users may seem to be anywhere.
            var anywhere = new CalibrationRound(array, users, Ambiguity.WidestSector(array, limitDegrees: 90), cancellationToken);
            return LearnBlindly(array, new BlindAnchor(ramp, sample), anywhere, sample, options.LearnCoupling);
        }

        var reference = new ReferenceAnchor(ramp, options.Reference, options.ReferenceDirection);
        var inSector = new CalibrationRound(array, users, sector, cancellationToken);
        return LearnWithReference(reference, inSector, sample, options.LearnCoupling);
    }

    private static CalibrationResult LearnWithReference(ReferenceAnchor reference, CalibrationRound rounds, Capture[] captures, bool learnCoupling)
    {
        CalibrationRound.Outcome outcome = Converge(reference.FirstGuess(), rounds, captures, learnCoupling, reference.Pin);
        Capture[] few = EvenSample.Take(captures, EdgeCaptures);
        ArrayCalibration calibration = reference.ShiftIntoSector(outcome.Next, moved => rounds.Run(moved, few, learnCoupling: false).Loss);
        return Result(calibration, reference.Warning, DoubtAbout(outcome, captures.Length));
    }

    private static CalibrationResult LearnBlindly(AntennaArray array, BlindAnchor anchor, CalibrationRound rounds, Capture[] captures, bool learnCoupling)
    {
        ArrayCalibration known = array.Calibration ?? new(Enumerable.Repeat(Complex.One, array.Elements));
        IEnumerable<ArrayCalibration> guesses = BlindStarts.For(array, EvenSample.Take(captures, EarlyCaptures)).Select(anchor.CentreTraffic);
        ArrayCalibration start = BestStart(guesses.Prepend(known), rounds, EvenSample.Take(captures, TrialCaptures));
        CalibrationRound.Outcome outcome = Converge(start, rounds, captures, learnCoupling, pin: unpinned => unpinned);
        (ArrayCalibration calibration, string assumption) = anchor.Settle(outcome.Next);
        return Result(calibration, assumption, DoubtAbout(outcome, captures.Length));
    }

    private static ArrayCalibration BestStart(IEnumerable<ArrayCalibration> guesses, CalibrationRound rounds, Capture[] captures)
    {
        return guesses.Select(Try).MinBy(outcome => outcome.Loss)!.Next;

        CalibrationRound.Outcome Try(ArrayCalibration guess)
        {
            CalibrationRound.Outcome outcome = rounds.Run(new(guess.ElementResponses), captures, learnCoupling: false);
            for (int round = 1; round < TrialRounds; round++)
            {
                outcome = rounds.Run(outcome.Next, captures, learnCoupling: false);
            }

            return outcome;
        }
    }

    /// <summary>Runs rounds until the calibration holds still, and returns the last, with its calibration pinned.</summary>
    private static CalibrationRound.Outcome Converge(
        ArrayCalibration calibration, CalibrationRound rounds, Capture[] captures, bool learnCoupling, Func<ArrayCalibration, ArrayCalibration> pin)
    {
        Capture[] sample = EvenSample.Take(captures, EarlyCaptures);
        for (int round = 1; ; round++)
        {
            CalibrationRound.Outcome outcome = rounds.Run(calibration, sample, learnCoupling);
            ArrayCalibration next = pin(outcome.Next);
            double change = Distance(calibration, next);
            if (round == MostRounds || (change < Tolerance && sample.Length == captures.Length))
            {
                return outcome with { Next = next };
            }

            calibration = next;
            if (change < EarlyTolerance || round == MostEarlyRounds)
            {
                sample = captures;
            }
        }
    }

    private static double Distance(ArrayCalibration first, ArrayCalibration second)
    {
        double responses = (PhaseRamp.ResponsesOf(first) - PhaseRamp.ResponsesOf(second)).L2Norm();
        return (responses / Math.Sqrt(first.ElementResponses.Count)) + (first.Coupling - second.Coupling).Magnitude;
    }

    private static string? DoubtAbout(CalibrationRound.Outcome outcome, int captures)
    {
        if (outcome.WithSignal < FewestCapturesWithSignal)
        {
            return $"Only {outcome.WithSignal} captures hold a user that stands out from the noise, so the calibration is unreliable. "
                + "Give more or stronger traffic.";
        }

        if (outcome.Fitting < outcome.WithSignal / 2)
        {
            return $"Even when calibrated, the model explains only {outcome.Fitting} of {captures} captures down to the noise. "
                + "Multipath, element patterns or a wrong number of users limit the accuracy.";
        }

        return null;
    }

    private static CalibrationResult Result(ArrayCalibration calibration, params string?[] warnings) =>
        new(calibration, [.. warnings.OfType<string>()]);
}
