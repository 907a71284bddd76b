using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Tracking;
using static MimoVae.Tests.TestFrame;

namespace MimoVae.IO.Tests;

public sealed class KrakenFrameTests : StreamTests
{
    private static IEnumerable<TestCaseData> BadFrames()
    {
        var frame = new TestFrame { Number = 1 };
        yield return Case(Patched(Numbered(1), 0, 0), "sync word is wrong");
        yield return Case(Patched(Numbered(1), VersionAt, 6), "has version 6");
        yield return Case(Patched(Numbered(1), BitsAt, 8), "have 8 bits");
        yield return Case(Patched(Numbered(1), ChannelsAt, 0), "claims 0 channels");
        yield return Case(Patched(Numbered(1), ChannelsAt, uint.MaxValue), "claims 4294967295 channels");
        yield return Case(Patched(Numbered(1), SamplesAt, uint.MaxValue), "the limit is 33554432");
        yield return Case(Patched(Numbered(1), SamplesAt, 1 << 22), "cut short, at 11264 of 167773184");
        yield return Case(Patched(Numbered(1), SamplesAt, 100), "5 channels of 100 samples");
        yield return Case(Patched(Numbered(1), HeaderBytes + 8, 0x7FC00000), "NaN at element 0, snapshot 1");
        yield return Case(Numbered(1)[..5001], "cut short, at 5001 of 11264");
        yield return Case(Numbered(1)[..300], "header is damaged");
        yield return Case([.. new byte[HeaderBytes], .. Numbered(1)[HeaderBytes..]], "11264 bytes hold no frame");
        yield return Case((frame with { Kind = 9 }).ToBytes(), "its kind is 9");
        yield return Case((frame with { Samples = 0 }).ToBytes(), "without samples");
        yield return Case((frame with { Kind = 1, Samples = 0 }).ToBytes(), "dummy");
        yield return Case((frame with { Kind = 2 }).ToBytes(), "ramp");
        yield return Case((frame with { Kind = 3, Samples = 64 }).ToBytes(), "calibration frame");
        yield return Case((frame with { Kind = 4, Samples = 0 }).ToBytes(), "trigger");
        yield return Case((frame with { IsNoiseSourceOn = true }).ToBytes(), "noise source");
        yield return Case((frame with { AreDelaysInSync = false }).ToBytes(), "delays are not in sync");
        yield return Case((frame with { ArePhasesInSync = false }).ToBytes(), "phases are not in sync");
        yield return Case((frame with { CentreHz = 868e6 }).ToBytes(), "around 868 MHz");
        yield return Case((frame with { Transmitters = [], Noise = 0 }).ToBytes(), "all zeros");

        static TestCaseData Case(byte[] bytes, string cause) => new TestCaseData(bytes, cause).SetArgDisplayNames(cause);
    }

    [TestCaseSource(nameof(BadFrames))]
    public async Task A_bad_frame_is_skipped_with_its_cause_and_keeps_its_number(byte[] bad, string cause)
    {
        List<StreamedCapture> items = await Read(Join(Numbered(0), bad, Numbered(2)));

        Assert.That(Pattern(items), Is.EqualTo("x.x"));
        Assert.That(Warnings, Does.Contain(cause));
        Assert.That(items[2].Capture.Samples.ToArray(), Is.EqualTo(SamplesOf(Numbered(2))));
    }

    [Test]
    public async Task A_frame_gives_its_conjugate_with_its_time_carrier_and_clipping()
    {
        byte[] clipped = new TestFrame { Number = 8, Channels = 4, Samples = 40_000, ClippingBits = 0b1010 }.ToBytes();
        using CaptureStream stream = await CaptureStream.OpenAsync(Folder.Write("a.iqf", clipped), options: Options());
        StreamedCapture item = await stream.WithGaps().SingleAsync();

        Assert.That((stream.Elements, stream.Snapshots, stream.CarrierFrequencyHz), Is.EqualTo((4, 40_000, 433e6)));
        Assert.That(item.Capture.Samples.SequenceEqual(SamplesOf(clipped)));
        Assert.That((item.Time, item.IsClipped), Is.EqualTo((Start.AddSeconds(8), true)));
        Assert.That(Warnings, Does.Contain("channel(s) 1, 3 clipped"));
        Assert.That(() => stream.WithGaps(), Throws.InvalidOperationException);
    }

    [Test]
    public async Task Junk_between_frames_and_a_sync_word_among_the_samples_cost_no_frame()
    {
        byte[] withSyncWord = Patched(Numbered(1), HeaderBytes + 800, 0x2BF7B95A);
        byte[] bytes = Join([1, 2, 3], Numbered(0), new byte[2001], withSyncWord, Numbered(2));

        Assert.That(Pattern(await Read(bytes, new() { RawFormat = "kraken" })), Is.EqualTo("xxx"));
        Assert.That(Warnings, Does.Contain("Skipped unknown data at byte 0").And.Contain("2001 bytes hold no frame"));
    }

    [Test]
    public async Task A_frame_that_is_cut_anywhere_never_takes_the_next_with_it()
    {
        byte[][] frames = [.. Enumerable.Range(0, 3).Select(n => new TestFrame { Number = (uint)n, Channels = 2, Samples = 8 }.ToBytes())];
        foreach (int length in Enumerable.Range(1, frames[1].Length - 1).Where(length => length is < 12 or > 1010))
        {
            List<StreamedCapture> items = await Read(Join(frames[0], frames[1][..length], frames[2]));

            Assert.That(items[^1].Capture?.Samples.ToArray(), Is.EqualTo(SamplesOf(frames[2])), $"cut at {length}");
            Assert.That(items.Count(item => item.Capture is not null), Is.EqualTo(2), $"cut at {length}");
        }
    }

    [Test]
    public async Task A_frame_that_is_cut_into_captures_leaves_as_many_gaps()
    {
        var dummy = new TestFrame { Kind = 1, Samples = 0 };
        byte[] bytes = Join(dummy.ToBytes(), Numbered(1), (dummy with { Number = 2 }).ToBytes(), Numbered(3), Numbered(5));
        List<StreamedCapture> items = await Read(bytes, new() { Snapshots = 120 });

        Assert.That(Pattern(items), Is.EqualTo("..xx..xx..xx"));
        Assert.That(items[3].Time - items[2].Time, Is.EqualTo(TimeSpan.FromSeconds(120 / 2.4e6)).Within(TimeSpan.FromTicks(2)));
    }

    [Test]
    public async Task Frames_that_a_pipe_lacks_leave_a_bounded_gap_and_are_not_dropped()
    {
        using var bytes = new MemoryStream(Join(Numbered(10), Numbered(14), Numbered(5000)));
        using CaptureStream stream = await CaptureStream.FromBytesAsync(bytes);

        Assert.That(Pattern(await stream.WithGaps().ToListAsync()), Is.EqualTo("x...xx"));
        Assert.That((stream.Dropped, stream.Skipped), Is.EqualTo((0, 0)));
    }

    [Test]
    public async Task Without_a_sample_rate_each_capture_has_its_frame_s_time()
    {
        List<StreamedCapture> items = await Read(Patched(Numbered(3), RateAt, 0), new() { Snapshots = 100 });

        Assert.That(items.Select(item => (item.Time - Start)?.TotalSeconds), Is.EqualTo(new double?[] { 3, 3 }));
    }

    [Test]
    public async Task Ten_frames_in_a_row_with_changed_settings_end_a_live_stream_only()
    {
        byte[] retuned = new TestFrame { CentreHz = 868e6 }.ToBytes();
        byte[] nine = Join(Enumerable.Repeat(retuned, 9));
        byte[] bytes = Join(Numbered(0), nine, Numbered(0), nine, retuned, Numbered(0));
        using var pipe = new MemoryStream(bytes);
        using CaptureStream live = await CaptureStream.FromBytesAsync(pipe, options: Options(delay: TimeSpan.FromHours(1)));
        List<StreamedCapture> items = [];

        Assert.That(
            () => items.AddRange(live.WithGaps().ToBlockingEnumerable()),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("10 frames in a row").And.Message.Contains("868 MHz"));
        Assert.That(Pattern(items), Is.EqualTo("x.........x.........."));
        Assert.That(Pattern(await Read(bytes)), Is.EqualTo("x.........x..........x"));
    }

    [Test]
    public async Task Tracks_are_in_their_file_while_it_is_open([Values("csv", "jsonl")] string extension)
    {
        double radius = AntennaArray.ToWavelengths(0.21, 433.1e6);
        AntennaArray circle = AntennaArray.Circular(5, radius, clockwise: true).ForBearings();
        Tracker tracker = Tracker.For(circle).Build(new MaximumLikelihoodEstimator(circle, users: 1));
        string path = Folder.File($"tracks.{extension}");
        using var writer = new LiveTrackWriter(path, circle);
        foreach (StreamedCapture item in await Read(Join(Enumerable.Range(0, 5).Append(6).Select(Numbered))))
        {
            writer.Write(item, item.Capture is null ? tracker.Skip() : tracker.Update(item.Capture));
        }

        using var reader = new StreamReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        string text = await reader.ReadToEndAsync();
        IReadOnlyList<TrackedCapture> tracked = TrackFile.Read(Folder.Write($"copy.{extension}", text));
        Assert.That(text, Does.Contain("unix_time_s"));
        Assert.That(tracked.Skip(4).Select(capture => capture.Tracks.Count), Is.EqualTo(new[] { 1, 0, 1 }));
        Assert.That(tracked[6].Tracks[0].Direction.Bearing.Degrees, Is.EqualTo(135).Within(0.5));
    }

    [Test]
    public async Task Folders_and_patterns_are_read_in_the_order_of_their_numbers_and_never_drop()
    {
        Folder.Write("run_10.iqf", Numbered(7));
        Folder.Write("run_2.iqf", Join(Numbered(3), Numbered(5)));
        Folder.Write("run_3.iqf", "");
        Folder.Write("notes.txt", "no frame");
        foreach (string source in new[] { Folder.Path, Folder.File("run_*.iqf") })
        {
            List<StreamedCapture> items = await Read(source);

            Assert.That(Pattern(items), Is.EqualTo("x.x.x"));
            Assert.That(items.Select(item => (item.Time - Start)?.TotalSeconds), Is.EqualTo(new double?[] { 3, null, 5, null, 7 }));
        }
    }

    [Test]
    public async Task A_capture_file_holds_the_same_captures_as_the_stream([Values(null, 100e3)] double? bandwidth)
    {
        var frame = new TestFrame { Samples = 3000 };
        TestFrame[] frames = [frame, frame with { Kind = 3 }, frame with { Number = 2 }];
        string path = Folder.Write("frames.bin", Join(frames.Select(each => each.ToBytes())));
        var format = new CaptureFileOptions { BandwidthHz = bandwidth, BandOffsetHz = bandwidth ?? 0, Snapshots = 40 };
        CaptureFile file = CaptureFile.Open(path, format);

        Assert.That(file.Flatten(), Is.EqualTo((await Read(path, format)).Select(item => item.Capture).OfType<Capture>().Flatten()));
        Assert.That(file.CarrierFrequencyHz, Is.EqualTo(433e6 + format.BandOffsetHz));
        Assert.That(file.Warnings.Single(), Does.Contain("calibration frame"));
    }

    [Test]
    public void What_gives_no_capture_is_refused_with_the_cause()
    {
        string unsynced = Folder.Write("a.iqf", new TestFrame { AreDelaysInSync = false }.ToBytes());
        string sound = Folder.Write("b.iqf", Numbered(0));

        Sample.AssertRefused(() => Read(unsynced).GetAwaiter().GetResult(), "not in sync");
        Sample.AssertRefused(() => CaptureFile.Open(unsynced), "not in sync");
        AssertMisfit(new() { Elements = 4 }, "5 channels");
        AssertMisfit(new() { Snapshots = 1000 }, "cannot be cut from the 256");
        AssertMisfit(new() { BandwidthHz = 12_500 }, "too few for a sub-band");
        AssertMisfit(new() { Layout = "se" }, "describe themselves");

        void AssertMisfit(CaptureFileOptions format, string cause) =>
            Assert.That(() => Read(sound, format).GetAwaiter().GetResult(), Throws.ArgumentException.With.Message.Contains(cause));
    }

    [Test]
    public void The_size_that_a_header_claims_is_not_allocated()
    {
        byte[] bytes = Patched(Numbered(0), SamplesAt, 1 << 22);
        var feed = new CaptureFeed(new StreamLog("test", onWarning: null), maximumDelay: null, CancellationToken.None);
        long before = GC.GetAllocatedBytesForCurrentThread();
        using var window = new ByteWindow(new MemoryStream(bytes), CancellationToken.None);
        new KrakenDecoder(feed, new()).ReadAll(window, "test");

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(1 << 20));
        Assert.That(feed.Log.FirstWarning, Does.Contain("cut short"));
    }

    [Test]
    public async Task Random_damage_to_one_frame_leaves_its_neighbours_whole()
    {
        int[] fields = [0, 4, ChannelsAt, 40, 44, 56, 60, SamplesAt, 72, 76, NumberAt, BitsAt, 104, VersionAt];
        byte[][] frames = [Numbered(0), Numbered(1), Numbered(2)];
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            byte[] damaged = [.. frames[1]];
            Patched(damaged, fields[random.Next(fields.Length)], (uint)(random.NextInt64(1L << 32) >> random.Next(32)));
            Patched(damaged, random.Next(damaged.Length - 4), (uint)random.Next());
            int length = random.Next(3) == 0 ? random.Next(damaged.Length) : damaged.Length;
            List<StreamedCapture> items = await Read(Join(frames[0], damaged[..length], frames[2]));

            Assert.That(items[0].Capture.Samples.SequenceEqual(SamplesOf(frames[0])), $"trial {trial}");
            Assert.That(items[^1].Capture.Samples.SequenceEqual(SamplesOf(frames[2])), $"trial {trial}");
        }
    }

    private static Complex32[] SamplesOf(byte[] frame) =>
        Array.ConvertAll(MemoryMarshal.Cast<byte, Complex32>(frame.AsSpan(HeaderBytes)).ToArray(), sample => sample.Conjugate());
}
