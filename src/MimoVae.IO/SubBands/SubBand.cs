using System.Globalization;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// The filter that takes one sub-band out of a wider recording. Its output rate is the band's width, and it is down by
/// 3 dB at the band's edges. The two edges then fold into a flat spectrum, so white noise gives independent snapshots.
/// </summary>
internal sealed class SubBand
{
    /// <summary>
    /// Where the middle of a band without DC ends up, in cycles for each snapshot. At 0, a carrier there would pass for
    /// a DC offset. At 0 or 0.5, its symmetric sidebands would pass for an imbalance of I and Q.
    /// </summary>
    public const double MiddleAwayFromDc = 0.47;

    // The sharp stage's length in outputs. At its longest it is 80 dB down from 0.6 widths off the middle.
    private const int LongestSpan = 32;
    private const int ShortestSpan = 8;
    private const int SharpPhases = 64;

    /// <summary>Moving the 6 dB point out by this over the span puts the 3 dB point on the band's edge.</summary>
    private const double EdgeShift = 0.49;

    /// <summary>The stop band begins this far beyond the 6 dB point, in widths times the span.</summary>
    private const double HalfTransition = 2.5;

    // A short first stage lowers the rate to 8 to 16 widths, which leaves the sharp stage little to do.
    private const int CoarseOversampling = 8;
    private const int CoarseSpan = 7;

    /// <summary>A wider band leaves no room for the filter's edges.</summary>
    private const double WidestShare = 0.8;
    private const double NarrowestShare = 1e-5;

    private readonly int _span;

    private SubBand(double sampleRateHz, double offsetHz, double widthHz, long? stretch)
    {
        OffsetHz = offsetHz;
        double ratio = sampleRateHz / widthHz;

        // The filter uses up its own length of each stretch, so a short stretch gets a short filter.
        _span = stretch is { } length ? (int)Math.Clamp(length / ratio / 2, ShortestSpan, LongestSpan) : LongestSpan;

        int coarseStep = Math.Max(1, (int)(ratio / CoarseOversampling));
        int sharpStep = (int)Math.Round(ratio / coarseStep * SharpPhases);
        WidthHz = sampleRateHz / coarseStep * SharpPhases / sharpStep;

        List<FilterStage> stages = [];
        double frequency = offsetHz / sampleRateHz;
        if (coarseStep > 1)
        {
            stages.Add(new FilterStage(frequency, outputFrequency: 0, coarseStep, phases: 1, CoarseSpan, cutoff: 0.5));
            frequency = 0;
        }

        double middle = HoldsDc ? offsetHz / WidthHz : MiddleAwayFromDc;
        stages.Add(new FilterStage(frequency, middle, sharpStep, SharpPhases, _span, cutoff: 0.5 + (EdgeShift / _span)));
        Stages = stages;
    }

    public IReadOnlyList<FilterStage> Stages { get; }

    public double OffsetHz { get; }

    /// <summary>The width that was reached, within 1% of the one asked for. It is also the output's sample rate.</summary>
    public double WidthHz { get; }

    /// <summary>Whether the receiver's DC offset passes the filter. It then stays at zero frequency.</summary>
    public bool HoldsDc => Math.Abs(OffsetHz) < StopHz;

    public string Note => string.Create(
        CultureInfo.InvariantCulture,
        $"Kept {WidthHz / 1e3:0.###} kHz around an offset of {OffsetHz / 1e3:0.###} kHz, "
            + $"and nothing beyond ±{StopHz / 1e3:0.##} kHz of that.");

    private double StopHz => WidthHz * (0.5 + ((EdgeShift + HalfTransition) / _span));

    /// <summary>The sub-band that the options ask for; null if they ask for none.</summary>
    /// <param name="options">The offset and the width, and the sample rate if it replaces the stated one.</param>
    /// <param name="statedRateHz">The sample rate that the recording states.</param>
    /// <param name="stretch">The samples of one element that follow each other without a break; null if they never end.</param>
    public static SubBand? For(CaptureFileOptions options, double? statedRateHz, long? stretch)
    {
        if (options.BandwidthHz is not { } width)
        {
            return null;
        }

        double rate = options.SampleRateHz ?? statedRateHz
            ?? throw Refusal($"A sub-band needs the sample rate, and none is stated.", "Give it (--sample-rate).");
        if (width > WidestShare * rate || width < NarrowestShare * rate)
        {
            throw Refusal(
                $"The bandwidth must be from {NarrowestShare * rate:G6} to {WidestShare * rate:N0} Hz; got {width:G6}.",
                "It is in hertz, unless it has a unit as in 12.5k.");
        }

        double offset = options.BandOffsetHz;
        if (!(Math.Abs(offset) + (width / 2) <= rate / 2))
        {
            throw Refusal(
                $"A sub-band at {offset:N0} Hz reaches beyond the ±{rate / 2:N0} Hz that were recorded.",
                "The offset is counted from the centre frequency.");
        }

        var band = new SubBand(rate, offset, width, stretch);
        if (stretch is { } length && band.CountSnapshots(length) == 0)
        {
            throw Refusal(
                $"{length:N0} samples are too few for a sub-band of {width:N0} Hz at {rate:N0} samples a second.",
                "Widen it, or record longer captures.");
        }

        return band;
    }

    /// <summary>Checks what needs no sample rate.</summary>
    public static void Check(CaptureFileOptions options)
    {
        Guard.Positive(options.SampleRateHz ?? 1, "The sample rate in hertz", nameof(options));
        Guard.Positive(options.BandwidthHz ?? 1, "The bandwidth in hertz", nameof(options));
        if (options.BandwidthHz is null && options.BandOffsetHz != 0)
        {
            throw Refusal($"A sub-band's offset needs its width too.", "Give it (--bandwidth).");
        }

        // Without frames, the snapshots would count both the samples between two headers and those of the sub-band.
        bool hasFrames = options.Layout is { } layout && CaptureLayout.Parse(layout).Contains('c');
        if (options.BandwidthHz is not null && options.CaptureHeaderBytes > 0 && !hasFrames)
        {
            throw Refusal(
                $"With a header before each capture, a sub-band needs one file or stream that is laid out in frames.",
                "Add --layout capture,snapshot,element, and give the samples between two headers as --snapshots.");
        }
    }

    public long CountSnapshots(long samples) => Stages.Aggregate(samples, (count, stage) => stage.CountOutputs(count));

    private static ArgumentException Refusal(FormattableString problem, string advice) =>
        new($"{FormattableString.Invariant(problem)} {advice}");
}
