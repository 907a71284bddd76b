using System.Diagnostics.Metrics;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The instruments of all streams in the process. Each measurement has the tag <c>source</c>.</summary>
internal static class StreamMetrics
{
    private static readonly Meter Meter = new(CaptureStream.MeterName);

    private static readonly Counter<long> Captures = Meter.CreateCounter<long>(
        "mimovae.stream.captures", "{capture}", "Captures that a stream handed over.");

    private static readonly Counter<long> Dropped = Meter.CreateCounter<long>(
        "mimovae.stream.dropped", "{capture}", "Captures of a live source that were not taken in time, or never arrived.");

    private static readonly Counter<long> Skipped = Meter.CreateCounter<long>(
        "mimovae.stream.skipped", "{capture}", "Captures that arrived and could not be used, by cause.");

    private static readonly Counter<long> Flags = Meter.CreateCounter<long>(
        "mimovae.estimate.flags", "{capture}", "Estimates with a doubt, a poor or unresolved fit, or clipping, by flag.");

    private static readonly Histogram<double> Latency = Meter.CreateHistogram(
        "mimovae.estimate.latency",
        "s",
        "The time from a capture's arrival to its estimate.",
        tags: null,
        new InstrumentAdvice<double> { HistogramBucketBoundaries = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3] });

    public static void CountCapture(string source) => Captures.Add(1, Source(source));

    public static void CountDropped(string source, long captures) => Dropped.Add(captures, Source(source));

    public static void CountSkipped(string source, long captures, SkipCause cause) =>
        Skipped.Add(captures, Source(source), new("cause", JsonNamingPolicy.SnakeCaseLower.ConvertName(cause.ToString())));

    public static void Record(string source, FitStatus status, Doubts doubts, bool isClipped, TimeSpan latency)
    {
        Latency.Record(latency.TotalSeconds, Source(source));
        if (!Flags.Enabled)
        {
            return;
        }

        List<string> flags = [.. DoubtNames.Of(doubts)];
        if (status is FitStatus.PoorFit or FitStatus.Unresolved)
        {
            flags.Add(ResultSchema.StatusNames[(int)status]);
        }

        if (isClipped)
        {
            flags.Add("clipped");
        }

        flags.ForEach(flag => Flags.Add(1, Source(source), new("flag", flag)));
    }

    private static KeyValuePair<string, object?> Source(string source) => new("source", source);
}
