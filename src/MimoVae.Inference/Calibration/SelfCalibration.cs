using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Learns an array's faults from unlabelled traffic. The decoder's calibration and each capture's directions and gains take
/// turns to maximise the ELBO. It needs no network and no TorchSharp, and takes seconds.
/// </summary>
public static class SelfCalibration
{
    private const int MostCaptures = 5000, EdgeCaptures = 1500, TrialCaptures = 120, TrialRounds = 4, MostRounds = 30;

    /// <summary>Rounds end when the responses change by less than this, as a root mean square.</summary>
    private const double Tolerance = 1e-3;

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
        (options, sector) = (options ?? new(), sector ?? array.DefaultSector);
        Ambiguity.ThrowIfAmbiguous(array, sector);
        Guard.FewerUsersThanElements(users.Maximum, array);
        Capture[] sample = EvenSample.Take(captures, MostCaptures);
        if (sample.Length == 0)
        {
            throw new ArgumentException("Self-calibration needs captures, and got none. Give a few hundred or more.", nameof(captures));
        }

        Array.ForEach(sample, capture => Guard.CaptureFits(capture, array));
        var warnings = new List<string>();
        var ramp = new PhaseRamp(array, sector, sample, options, warnings);

        // Until the ramp is settled the users may seem to be anywhere.
        var rounds = new CalibrationRound(array, users, options.Reference is null ? Ambiguity.WidestSector(array, 90) : sector, cancellationToken);
        ArrayCalibration calibration = options.Reference is null ? BestBlindStart(array, ramp, rounds, sample) : ramp.FromReference();
        (calibration, CalibrationRound.Outcome outcome) = Converge(calibration, rounds, ramp, sample, options.LearnCoupling);
        calibration = ramp.Settle(calibration, moved => rounds.Run(moved, EvenSample.Take(sample, EdgeCaptures), learnCoupling: false).Loss);
        if (outcome.WithSignal < 20)
        {
            warnings.Add($"Only {outcome.WithSignal} captures hold a user that stands out from the noise, so the calibration is unreliable. Give more or stronger traffic.");
        }
        else if (outcome.Fitting < outcome.WithSignal / 2)
        {
            warnings.Add($"Even when calibrated, the model explains only {outcome.Fitting} of {sample.Length} captures down to the noise. Multipath, element patterns or a wrong number of users limit the accuracy.");
        }

        return new(calibration, warnings);
    }

    private static ArrayCalibration BestBlindStart(AntennaArray array, PhaseRamp ramp, CalibrationRound rounds, Capture[] captures)
    {
        Capture[] few = EvenSample.Take(captures, TrialCaptures);
        IEnumerable<ArrayCalibration> starts = BlindStarts.For(array, EvenSample.Take(captures, 4 * TrialCaptures)).Select(ramp.CentreTraffic);
        return starts.Prepend(array.Calibration ?? new(Enumerable.Repeat(Complex.One, array.Elements))).Select(start =>
        {
            CalibrationRound.Outcome outcome = rounds.Run(new(start.ElementResponses), few, learnCoupling: false);
            for (int round = 1; round < TrialRounds; round++)
            {
                outcome = rounds.Run(outcome.Next, few, learnCoupling: false);
            }

            return outcome;
        }).MinBy(outcome => outcome.Loss)!.Next;
    }

    private static (ArrayCalibration, CalibrationRound.Outcome) Converge(
        ArrayCalibration calibration, CalibrationRound rounds, PhaseRamp ramp, Capture[] captures, bool learnCoupling)
    {
        // The early rounds are the slow ones, since little fits yet, and a few captures do for them.
        Capture[] sample = EvenSample.Take(captures, 4 * TrialCaptures);
        for (int round = 1; ; round++)
        {
            CalibrationRound.Outcome outcome = rounds.Run(calibration, sample, learnCoupling);
            ArrayCalibration next = ramp.Pin(outcome.Next);
            double change = (next.Coupling - calibration.Coupling).Magnitude
                + Math.Sqrt(next.ElementResponses.Zip(calibration.ElementResponses, (a, b) => Math.Pow((a - b).Magnitude, 2)).Average());
            calibration = next;
            if (round == MostRounds || (change < Tolerance && sample.Length == captures.Length))
            {
                return (calibration, outcome);
            }

            sample = change < 3 * Tolerance || round == MostRounds * 2 / 3 ? captures : sample;
        }
    }
}
