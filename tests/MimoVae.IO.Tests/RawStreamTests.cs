using System.Diagnostics.Metrics;
using System.Runtime.InteropServices;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public sealed class RawStreamTests : StreamTests
{
    private static IEnumerable<CaptureFileOptions> Formats()
    {
        var plain = new CaptureFileOptions { Elements = 3, Snapshots = 50, RawFormat = "ci16" };
        var band = plain with { SampleRateHz = 1e6, BandwidthHz = 100e3, BandOffsetHz = -200e3 };
        return
        [
            plain,
            plain with { RawFormat = "cu8", Conjugate = true },
            plain with { RawFormat = "ci32_be", HeaderBytes = 3600 },
            plain with { Layout = "ces", CaptureHeaderBytes = 120 },
            plain with { CaptureHeaderBytes = 300 },
            band,
            band with { Conjugate = true, RemoveDc = true, BandOffsetHz = 10e3 },
            band with { Layout = "ces", Snapshots = 1000 },
        ];
    }

    [TestCaseSource(nameof(Formats))]
    public async Task A_stream_gives_what_a_file_of_its_bytes_gives(CaptureFileOptions format)
    {
        var bytes = new byte[72_000];
        new Random(1).NextBytes(bytes);
        CaptureFile file = CaptureFile.Open(Folder.Write("a.bin", bytes), format);
        List<StreamedCapture> items = await Read(bytes, format);

        Assert.That(items, Has.Count.EqualTo(file.Count).And.Count.GreaterThan(3));
        Assert.That(items.Select(item => item.Capture).Flatten(), Is.EqualTo(file.Flatten()));
    }

    [Test]
    public async Task A_pipe_waits_for_a_slow_reader_and_drops_nothing()
    {
        var bytes = new MemoryStream(Bytes(Enumerable.Repeat(1f, 2 * 2 * 1024 * 1000)));
        using CaptureStream stream = await CaptureStream.FromBytesAsync(bytes, new() { Elements = 2 });
        await Task.Delay(200);

        Assert.That(bytes.Position, Is.LessThan(2 << 20));
        Assert.That(await stream.CountAsync(), Is.EqualTo(1000));
    }

    [Test]
    public async Task Captures_that_waited_too_long_give_way_to_the_newest_and_all_is_metered()
    {
        Dictionary<string, double> totals = [];
        using MeterListener listener = Listen(totals);
        var hasEnded = new TaskCompletionSource();
        using CaptureStream stream = await CaptureStream.FromCapturesAsync(Source(), options: Options(delay: TimeSpan.Zero));
        await hasEnded.Task;
        List<StreamedCapture> items = await stream.WithGaps().ToListAsync();
        items[^1].RecordMetrics(FitStatus.PoorFit, Doubts.WeakUser);

        Assert.That(Pattern(items), Is.EqualTo("x...x"));
        Assert.That(totals.Remove("mimovae.estimate.latency", out double latency) && latency > 0);
        Assert.That(totals, Is.EquivalentTo(new Dictionary<string, double>
        {
            ["mimovae.stream.captures"] = 2,
            ["mimovae.stream.dropped"] = 2,
            ["mimovae.stream.skipped invalid"] = 1,
            ["mimovae.estimate.flags weak_user"] = 1,
            ["mimovae.estimate.flags poor_fit"] = 1,
        }));

        async IAsyncEnumerable<Capture> Source()
        {
            foreach (float value in new[] { 1, 2, 0, 4, 5 })
            {
                await Task.Yield();
                yield return Capture.FromInterleaved(2, [value, value, value, value], SampleOrder.ByElement);
            }

            hasEnded.SetResult();
        }
    }

    [Test]
    public async Task Gaps_take_no_capture_s_place_in_a_full_queue()
    {
        const int RoomForTwo = 32 << 20;
        var log = new StreamLog("test", onWarning: null);
        var queue = new CaptureQueue(RoomForTwo, TimeSpan.FromHours(1), log);
        Capture capture = Capture.FromInterleaved(2, [1f, 1f, 1f, 1f], SampleOrder.ByElement);
        const string Sent = ".x...x...";
        foreach ((int index, char kind) in Sent.Index())
        {
            Action<StreamedCapture, CancellationToken> add = kind == 'x' ? queue.Add : queue.AddGap;
            add(new StreamedCapture(index, kind == 'x' ? capture : null), CancellationToken.None);
        }

        queue.Complete(failure: null);
        Assert.That(Pattern(await queue.ReadAsync(CancellationToken.None).ToListAsync()), Is.EqualTo(Sent));
        Assert.That(log.Dropped, Is.Zero);
    }

    [Test]
    public void A_sub_band_between_headers_needs_a_layout_of_frames()
    {
        const string Fix = "--layout capture,snapshot,element";
        var format = new CaptureFileOptions
        {
            Elements = 2,
            Snapshots = 1000,
            RawFormat = "cf32",
            CaptureHeaderBytes = 8,
            SampleRateHz = 1e6,
            BandwidthHz = 100e3,
        };
        byte[] bytes = Bytes(Enumerable.Repeat(1f, 3 * 4002));
        string path = Folder.Write("a.bin", bytes);

        Assert.That(() => CaptureFile.Open(path, format), Throws.ArgumentException.With.Message.Contains(Fix));
        Assert.That(() => Read(bytes, format).GetAwaiter().GetResult(), Throws.ArgumentException.With.Message.Contains(Fix));
        Assert.That(CaptureFile.Open(path, format with { Layout = "capture,snapshot,element" }).Count, Is.EqualTo(3));
    }

    [Test]
    public void A_program_s_own_captures_must_have_the_given_elements()
    {
        Capture[] captures = [Capture.FromInterleaved(2, [1f, 1f, 1f, 1f], SampleOrder.ByElement)];

        Assert.That(
            () => CaptureStream.FromCapturesAsync(captures.ToAsyncEnumerable(), new() { Elements = 3 }).GetAwaiter().GetResult(),
            Throws.ArgumentException.With.Message.Contains("have 2 elements"));
    }

    [Test]
    public async Task Warnings_of_one_kind_thin_out()
    {
        byte[] bytes = Bytes([.. new float[4 * 150], 1, 1, 1, 1]);

        Assert.That(await Read(bytes, new() { Elements = 2, Snapshots = 1 }), Has.Count.EqualTo(151));
        Assert.That(Warnings.Split('\n'), Has.Length.EqualTo(11));
    }

    private static byte[] Bytes(IEnumerable<float> numbers) => MemoryMarshal.AsBytes(numbers.ToArray().AsSpan()).ToArray();

    /// <summary>Sums the measurements of a program's own captures, by instrument and by any second tag.</summary>
    private static MeterListener Listen(Dictionary<string, double> totals)
    {
        var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == CaptureStream.MeterName)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Add(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Add(instrument, value, tags));
        listener.Start();
        return listener;

        void Add(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object>> tags)
        {
            if (tags[0].Value is "captures")
            {
                string key = tags.Length > 1 ? $"{instrument.Name} {tags[1].Value}" : instrument.Name;
                totals[key] = totals.GetValueOrDefault(key) + value;
            }
        }
    }
}
