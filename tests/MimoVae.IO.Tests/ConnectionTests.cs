using System.Numerics;
using System.Runtime.InteropServices;
using static MimoVae.Tests.TestFrame;

namespace MimoVae.IO.Tests;

/// <summary>The two clients, against servers that split, stall, garble and drop.</summary>
public sealed class ConnectionTests : StreamTests
{
    private const double Patiently = 60;

    private static readonly CaptureFileOptions Raw = new() { Elements = 2, Snapshots = 50 };

    [Test]
    public async Task The_client_asks_for_each_frame_in_turn_and_says_goodbye()
    {
        var isWaiting = new TaskCompletionSource();
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(7), new TestFrame { Number = 8, Kind = 1, Samples = 0 }.ToBytes(), Numbered(9));
            peer.AwaitRequest();
            isWaiting.SetResult();
            peer.Expect("q");
        });
        using (CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: Options()))
        {
            Assert.That(Pattern(await stream.WithGaps().Take(3).ToListAsync()), Is.EqualTo("x.x"));
            await isWaiting.Task;
        }

        await server.Played;
    }

    [Test]
    public async Task Frames_that_the_receiver_left_out_are_counted_but_a_restart_is_not()
    {
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(5), Numbered(8), Numbered(0), Numbered(1_000_000));
            peer.AwaitRequest();
        });
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: Options());

        Assert.That(Pattern(await stream.WithGaps().ToListAsync()), Is.EqualTo("x..xxx"));
        Assert.That((stream.Dropped, stream.Skipped), Is.EqualTo((2, 0)));
    }

    [Test]
    public async Task Garbled_frames_are_skipped_on_the_same_connection()
    {
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(0));
            foreach (byte[] reply in new[] { Patched(Numbered(1), 0, 1), Patched(Numbered(2), SamplesAt, uint.MaxValue) })
            {
                peer.AwaitRequest();
                peer.Send(reply);
            }

            peer.AwaitRequest();
            peer.Send(Join(new byte[77], Numbered(3), new byte[5]));
            peer.AwaitRequest();
            peer.Send(Patched(Numbered(4), SamplesAt, 100));
            peer.Reply(Numbered(5));
            peer.AwaitRequest();
        });
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: Options());

        Assert.That(Pattern(await stream.WithGaps().ToListAsync()), Is.EqualTo("x..x.x"));
        Assert.That((stream.Dropped, stream.Skipped), Is.EqualTo((0, 3)));
        Assert.That(Warnings, Does.Contain("sync word").And.Contain("the limit is"));
        await server.Played;
    }

    [Test]
    public async Task A_first_frame_that_understates_its_length_does_not_fix_the_settings()
    {
        using var server = new StandInServer(
            peer =>
            {
                peer.AwaitRequest();
                peer.Send(Patched(Numbered(0), SamplesAt, 100));
            },
            peer => peer.Reply(Numbered(1), Numbered(2)));
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: Options(Patiently));

        Assert.That(stream.Snapshots, Is.EqualTo(256));
        Assert.That(Pattern(await stream.WithGaps().Take(3).ToListAsync()), Is.EqualTo(".xx"));
        Assert.That(Warnings, Does.Contain("it has 11264 bytes, and its header states 5024"));
    }

    [Test]
    public void Connections_that_bring_only_damage_use_up_the_retries()
    {
        Action<Peer> cutShort = peer => peer.Reply(Numbered(0)[..3000]);
        using var server = new StandInServer([.. Enumerable.Repeat(cutShort, 10)]);

        Sample.AssertRefused(
            () => CaptureStream.OpenAsync(server.Kraken, options: Options(retrySeconds: 0.1)).GetAwaiter().GetResult(), "cut short");
        Assert.That(server.Played.IsCompleted, Is.False);
    }

    [Test]
    public async Task A_stall_a_reset_and_a_close_in_mid_frame_are_each_followed_by_a_new_connection()
    {
        using var server = new StandInServer(
            peer =>
            {
                peer.Reply(Numbered(0), Numbered(1)[..3000]);
                peer.Expect("q");
            },
            peer =>
            {
                peer.Reply(Numbered(2));
                peer.AwaitRequest();
                peer.Reset();
            },
            peer => peer.Reply(Numbered(3), Numbered(4)[..3000]),
            peer => peer.Reply(Numbered(5)));
        CaptureStreamOptions options = Options(Patiently, timeout: TimeSpan.FromSeconds(2));
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: options);

        Assert.That(Pattern(await stream.WithGaps().Take(6).ToListAsync()), Is.EqualTo("x.xx.x"));
        Assert.That(Warnings, Does.Contain("did not answer in time").And.Contain("cut short"));
    }

    [Test]
    public async Task A_connection_that_stays_broken_fails_after_its_captures()
    {
        using var server = new StandInServer(peer =>
        {
            peer.Reply(Numbered(0));
            peer.AwaitRequest();
            peer.Reset();
        });
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Kraken, options: Options(retrySeconds: 0.2));
        await using var captures = stream.GetAsyncEnumerator();

        Assert.That(await captures.MoveNextAsync());
        Assert.That(() => captures.MoveNextAsync().AsTask().GetAwaiter().GetResult(), Throws.TypeOf<IOException>().With.Message.Contains("Gave up"));
    }

    [Test]
    public void A_server_that_never_sends_a_capture_is_given_up()
    {
        using var server = new StandInServer();

        Assert.That(() => Read(server.Tcp, Raw).GetAwaiter().GetResult(), Throws.TypeOf<IOException>().With.Message.Contains("no whole capture"));
    }

    [Test]
    public async Task Raw_samples_start_at_the_first_element_again_after_a_break()
    {
        float[] numbers = [.. Enumerable.Range(1, 2 * 2 * 100).Select(number => (float)number)];
        byte[] bytes = MemoryMarshal.AsBytes(numbers.AsSpan()).ToArray();
        using var server = new StandInServer(peer => peer.SendInPieces(bytes[..^13]), peer => peer.SendInPieces(bytes));
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Tcp, Raw, Options(Patiently));
        Complex[] received = (await stream.Take(3).ToListAsync()).Flatten();

        var sent = CaptureFile.Open(Folder.Write("a.cf32", bytes), Raw).ToList();
        Assert.That(received, Is.EqualTo(new[] { sent[0], sent[0], sent[1] }.Flatten()));
    }

    [Test]
    public async Task A_reader_that_stands_still_loses_the_oldest_captures_and_holds_64_MiB()
    {
        const int Captures = 100;
        const int MiBOfSnapshots = 1 << 16;
        byte[] capture = MemoryMarshal.AsBytes(Enumerable.Repeat(1f, 2 * 2 * MiBOfSnapshots).ToArray().AsSpan()).ToArray();
        using var server = new StandInServer(peer =>
        {
            Enumerable.Range(0, Captures).ToList().ForEach(_ => peer.Send(capture));
            peer.Send([0]);
        });
        var hasEnded = new TaskCompletionSource();
        var options = new CaptureStreamOptions
        {
            RetryFor = TimeSpan.Zero,
            MaximumDelay = TimeSpan.FromHours(1),
            OnWarning = warning => _ = warning.Contains("last samples") && hasEnded.TrySetResult(),
        };
        using CaptureStream stream = await CaptureStream.OpenAsync(server.Tcp, Raw with { Snapshots = MiBOfSnapshots }, options);
        await hasEnded.Task;

        Assert.That(Pattern(await stream.WithGaps().ToListAsync()), Is.EqualTo(new string('.', 37) + new string('x', 63)));
        Assert.That(stream.Dropped, Is.EqualTo(37));
    }

    [TestCase("kraken://127.0.0.1", "127.0.0.1", 5000)]
    [TestCase("tcp://[::1]:2000/", "::1", 2000)]
    public void An_address_gives_its_host_and_port(string address, string host, int port) =>
        Assert.That(StreamSource.PeerOf(address), Is.EqualTo(new System.Net.DnsEndPoint(host, port)));

    [TestCase("tcp://127.0.0.1")]
    [TestCase("udp://127.0.0.1:1")]
    [TestCase("kraken://")]
    [TestCase("tcp://127.0.0.1:99999")]
    [TestCase("kraken://127.0.0.1/path")]
    public void A_malformed_address_is_refused_before_connecting(string address) =>
        Assert.That(() => StreamSource.PeerOf(address), Throws.ArgumentException.With.Message.Contains("kraken://HOST[:PORT]"));
}
