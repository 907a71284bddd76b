using MimoVae.Channels;
using MimoVae.Ofdm;

namespace MimoVae.Training;

/// <summary>
/// Reads a stream of OFDM captures once, checks each, and keeps a uniform random sample in bounded memory.
/// </summary>
internal static class OfdmSample
{
    public const int FewestCaptures = 16;

    /// <summary>The default schedule would not get through more captures than this.</summary>
    private const int MostCaptures = 20_000;
    private const long MostBytes = 1L << 28;

    /// <summary>Junk in more than this share of the captures is a fault of the grid, and not an accident.</summary>
    private const double LargestJunkShare = 0.25;

    /// <summary>The sample, in random order.</summary>
    public static OfdmCapture[] Read(
        OfdmSettings settings,
        IEnumerable<OfdmCapture> captures,
        RunReporter reporter,
        CancellationToken cancellationToken)
    {
        var random = new SeededRandom(Seeds.For(settings.Seed, RandomStream.Sample));
        var check = new PilotCheck(settings.Grid);
        var kept = new List<OfdmCapture>();
        var suspects = new SortedDictionary<int, long>();
        long read = 0;
        long sound = 0;
        long bytes = 0;
        foreach (OfdmCapture capture in captures)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (Inspect(capture, read++, settings, check) is { } suspect)
            {
                suspects[suspect] = suspects.GetValueOrDefault(suspect) + 1;
                continue;
            }

            sound++;
            bool hasRoom = kept.Count < FewestCaptures || (kept.Count < MostCaptures && bytes < MostBytes);
            if (hasRoom)
            {
                kept.Add(capture);
                bytes += CaptureReservoir.BytesPerSample * capture.Samples.Length;
            }
            else if (random.NextUniform(0, sound) is var slot && slot < kept.Count)
            {
                kept[(int)slot] = capture;
            }
        }

        ReportJunk(suspects, read, reporter);
        if (kept.Count < FewestCaptures)
        {
            throw new ArgumentException(
                $"Training needs at least {FewestCaptures} captures, and there are {kept.Count}.", nameof(captures));
        }

        reporter.Note($"Read {read} captures and kept {kept.Count}.");
        OfdmCapture[] sample = [.. kept];
        random.Shuffle(sample.AsSpan());
        return sample;
    }

    /// <summary>Returns the capture's suspect subcarrier, if it has one.</summary>
    private static int? Inspect(OfdmCapture? capture, long position, OfdmSettings settings, PilotCheck check)
    {
        if (capture is null)
        {
            throw new ArgumentException($"Capture {position} is null.");
        }

        try
        {
            capture.RequireFrom(settings.Array, settings.Grid, "trainer");
            return check.Inspect(capture.Samples).Suspect;
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException($"Capture {position}: {failure.Message}", failure);
        }
    }

    private static void ReportJunk(SortedDictionary<int, long> suspects, long read, RunReporter reporter)
    {
        long affected = suspects.Values.Sum();
        if (affected == 0)
        {
            return;
        }

        string example = OfdmSummary.DescribeJunk(suspects.MaxBy(pair => pair.Value).Key);
        if (affected > LargestJunkShare * read)
        {
            throw new ArgumentException($"{affected} of {read} captures have junk among their pilots. {example}");
        }

        reporter.Warn($"Left out {affected} of {read} captures for junk among their pilots. {example}");
    }
}
