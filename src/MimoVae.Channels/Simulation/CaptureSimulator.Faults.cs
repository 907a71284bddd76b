using System.Numerics;
using System.Runtime.CompilerServices;

namespace MimoVae.Channels;

// The faults of real receivers. Elements are counted from 0, and levels are relative to a user of unit power.
public sealed partial class CaptureSimulator
{
    private SimulatedFaults Faults => _scenario.Faults;

    /// <summary>
    /// Adds a random error to the array's response, drawn anew for each source and capture: Y = (A + E)·H + noise.
    /// Each entry of E is complex normal with this power, such as −20 dB.
    /// </summary>
    public CaptureSimulator WithResponseErrorsDb(double powerDb)
    {
        Guard.InRange(powerDb, double.NegativeInfinity, LargestLevelDb, "The response errors' power in dB");
        return With(Faults with { ResponseErrorPower = Decibels.ToPower(powerDb) });
    }

    /// <summary>Spreads the elements' noise levels evenly over ±<paramref name="spreadDb"/>, in a fixed random order.</summary>
    public CaptureSimulator WithNoiseSpreadDb(double spreadDb)
    {
        Guard.InRange(spreadDb, 0, LargestSpreadDb, "The noise spread in dB");
        return With(Faults with { NoiseSpreadDb = spreadDb });
    }

    /// <summary>Correlates the noise in time: it keeps its power, and fills only this share of the sample rate.</summary>
    public CaptureSimulator WithNoiseBandwidth(double share)
    {
        Guard.InRange(share, BandLimit.Narrowest, 1, "The noise's share of the sample rate");
        return With(Faults with { NoiseBandwidth = share });
    }

    /// <summary>Correlates the users and interferers in time: they fill only this share of the sample rate.</summary>
    public CaptureSimulator WithSignalBandwidth(double share)
    {
        Guard.InRange(share, BandLimit.Narrowest, 1, "The signals' share of the sample rate");
        return With(Faults with { SignalBandwidth = share });
    }

    /// <summary>Adds a Rayleigh source that is no user, and so is not in the truth. It may lie outside the sector.</summary>
    public CaptureSimulator WithInterferer(Direction direction, double powerDb)
    {
        Guard.InRange(powerDb, -LargestLevelDb, LargestLevelDb, "The interferer's power in dB");
        return With(Faults with { Interferers = Faults.Interferers.Add((direction, Decibels.ToAmplitude(powerDb))) });
    }

    /// <summary>Weakens the waves at an element, but not its noise. An infinite loss is an unplugged antenna.</summary>
    public CaptureSimulator WithWeakElement(int element, double lossDb)
    {
        CheckElement(element);
        Guard.InRange(lossDb, 0, double.PositiveInfinity, "The element's loss in dB");
        return With(Faults with { WeakElements = Faults.WeakElements.SetItem(element, Decibels.ToAmplitude(-lossDb)) });
    }

    /// <summary>Makes an element record zeros. For one that records noise alone, see <see cref="WithWeakElement"/>.</summary>
    public CaptureSimulator WithDeadElement(int element)
    {
        CheckElement(element);
        return With(Faults with { DeadElements = Faults.DeadElements.Add(element) });
    }

    /// <summary>Makes an element record everything some snapshots later than the others.</summary>
    public CaptureSimulator WithLateElement(int element, int snapshots)
    {
        CheckElement(element);
        Guard.InRange(snapshots, 0, Limits.Snapshots, "The delay in snapshots");
        return With(Faults with { Delays = Faults.Delays.SetItem(element, snapshots) });
    }

    /// <summary>Makes an element record the samples of another in place of its own.</summary>
    public CaptureSimulator WithDuplicatedElement(int element, int original)
    {
        CheckElement(element);
        CheckElement(original);
        if (element == original)
        {
            throw new ArgumentException($"Element {element} cannot duplicate itself. Name two elements.", nameof(original));
        }

        return With(Faults with { Duplicates = Faults.Duplicates.Add((element, original)) });
    }

    /// <summary>
    /// Gives every element's Q branch this gain and phase relative to its I branch, which mirrors each source about
    /// boresight. With g = gain·exp(j·phase), the image has |1 − g| / |1 + g| of the source's amplitude.
    /// </summary>
    public CaptureSimulator WithIqImbalance(double gainDb, Angle phase = default)
    {
        Guard.InRange(gainDb, -LargestSpreadDb, LargestSpreadDb, "The I/Q gain imbalance in dB");
        Guard.InRange(phase.Degrees, -90, 90, "The I/Q phase imbalance in degrees", nameof(phase));
        Complex response = Complex.FromPolarCoordinates(Decibels.ToAmplitude(gainDb), phase.Radians);
        return With(Faults with { QuadratureResponse = response });
    }

    /// <summary>Adds a constant to the samples: one for all elements, or one for each.</summary>
    public CaptureSimulator WithDcOffsets(params IEnumerable<Complex> offsets)
    {
        ArgumentNullException.ThrowIfNull(offsets);
        Complex[] given = [.. offsets];
        if (given.Length != 1 && given.Length != Array.Elements)
        {
            throw new ArgumentException(
                $"There are {given.Length} offsets for {Array.Elements} elements. Give one for all, or one for each.",
                nameof(offsets));
        }

        foreach (Complex offset in given)
        {
            Guard.InRange(offset.Magnitude, 0, Decibels.ToAmplitude(LargestLevelDb), "An offset's size", nameof(offsets));
        }

        Complex[] all = given.Length == 1 ? [.. Enumerable.Repeat(given[0], Array.Elements)] : given;
        return With(Faults with { DcOffsets = all });
    }

    /// <summary>Limits I and Q to ±<paramref name="fullScale"/>. Each has an RMS of 0.71 for one user of unit power.</summary>
    public CaptureSimulator WithClipping(double fullScale)
    {
        Guard.Positive(fullScale, "The full scale");
        return With(Faults with { ClippingLevel = fullScale });
    }

    private CaptureSimulator With(SimulatedFaults faults) => new(_scenario with { Faults = faults });

    private void CheckElement(int element, [CallerArgumentExpression(nameof(element))] string? name = null) =>
        Guard.InRange(element, 0, Array.Elements - 1, "The element, counted from 0,", name);
}
