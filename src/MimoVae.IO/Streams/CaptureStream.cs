using System.Diagnostics.CodeAnalysis;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Captures as they arrive from a pipe, a connection or KrakenSDR's files. A thread of its own reads the source, in
/// bounded memory. What cannot be used is skipped and counted. A stream can be enumerated once.
/// </summary>
/// <example>
/// <code>
/// using CaptureStream stream = await CaptureStream.OpenAsync("kraken://krakensdr", new() { BandwidthHz = 12_500 });
/// await foreach (Capture capture in stream) Console.WriteLine(estimator.Estimate(capture).Users[0].Direction);
/// </code>
/// </example>
[SuppressMessage("Naming", "CA1711", Justification = "It is a stream of captures, as the field calls it.")]
public sealed class CaptureStream : IAsyncEnumerable<Capture>, IDisposable
{
    /// <summary>The name of the <see cref="System.Diagnostics.Metrics.Meter"/> through which streams report.</summary>
    public const string MeterName = "MimoVae";

    private readonly CaptureFeed _feed;
    private readonly CaptureQueue _queue;

    // It is never disposed, since the reading thread may still wait in a pipe that only its writer can end.
    private readonly CancellationTokenSource _closing;
    private bool _wasEnumerated;

    private CaptureStream(CaptureFeed feed, CaptureQueue queue, CancellationTokenSource closing)
    {
        _feed = feed;
        _queue = queue;
        _closing = closing;
    }

    /// <summary>The number of elements in each capture.</summary>
    public int Elements => _feed.Elements;

    /// <summary>The number of snapshots in each capture.</summary>
    public int Snapshots => _feed.Snapshots;

    /// <summary>The carrier in hertz that the options give, or the frames' centre frequency plus the sub-band's offset; otherwise null.</summary>
    public double? CarrierFrequencyHz => _feed.CarrierFrequencyHz;

    /// <summary>What was chosen or assumed, in sentences to show to the user.</summary>
    public IReadOnlyList<string> Notes => _feed.Notes.AsReadOnly();

    /// <summary>The captures of a live source that were lost so far: they were not taken in time, or never arrived.</summary>
    public long Dropped => _feed.Log.Dropped;

    /// <summary>The captures so far that arrived and could not be used.</summary>
    public long Skipped => _feed.Log.Losses.Skipped;

    internal bool IsKraken => _feed.IsKraken;

    /// <summary>Opens a source, and waits for its first usable capture.</summary>
    /// <param name="source">
    /// <c>-</c> for standard input, <c>tcp://HOST:PORT</c>, <c>kraken://HOST[:PORT]</c>, or an .iqf file, a folder of
    /// them or a pattern.
    /// </param>
    /// <param name="format">The samples and the sub-band, described as for a file. Invalid captures are always skipped.</param>
    /// <param name="options">Dropping, retrying and warnings.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="IOException">The source cannot be reached.</exception>
    /// <exception cref="MimoVaeFormatException">It ends without a usable capture.</exception>
    public static Task<CaptureStream> OpenAsync(
        string source,
        CaptureFileOptions? format = null,
        CaptureStreamOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(source);
        format ??= new();
        options ??= new();
        return StartAsync(StreamSource.Named([source], format, options), format, options, cancellationToken);
    }

    /// <summary>The same for raw samples or KrakenSDR frames in any stream of bytes, which is left open.</summary>
    public static Task<CaptureStream> FromBytesAsync(
        Stream bytes,
        CaptureFileOptions? format = null,
        CaptureStreamOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(bytes);
        format ??= new();
        options ??= new();
        return StartAsync(StreamSource.Of(bytes, "bytes", format, options), format, options, cancellationToken);
    }

    /// <summary>
    /// The same for a live source of your own, whose captures must have one size. Each is filtered and cut by itself, so
    /// give a driver's unbroken samples to <see cref="FromBytesAsync"/>.
    /// </summary>
    public static Task<CaptureStream> FromCapturesAsync(
        IAsyncEnumerable<Capture> captures,
        CaptureFileOptions? format = null,
        CaptureStreamOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(captures);
        format ??= new();
        return StartAsync(StreamSource.Of(captures, format), format, options ?? new(), cancellationToken);
    }

    /// <summary>Streams an item for every capture's number, without a capture where that was dropped or skipped.</summary>
    /// <exception cref="IOException">The connection broke, and did not come back in time.</exception>
    /// <exception cref="MimoVaeFormatException">A live source's settings changed, and stayed so.</exception>
    public IAsyncEnumerable<StreamedCapture> WithGaps(CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
        return Interlocked.Exchange(ref _wasEnumerated, true)
            ? throw new InvalidOperationException(
                "A stream can be enumerated only once. Open it again, or keep its captures in a list.")
            : _queue.ReadAsync(cancellationToken);
    }

    /// <summary>Streams the captures, without those that are dropped or skipped.</summary>
    public IAsyncEnumerator<Capture> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        WithGaps(cancellationToken).Select(item => item.Capture).OfType<Capture>().GetAsyncEnumerator(cancellationToken);

    /// <summary>Stops reading, and closes the connection.</summary>
    public void Dispose()
    {
        _queue.Complete(failure: null);
        _closing.Cancel();
    }

    /// <summary>The size of the captures.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"A stream of captures of {Elements} elements by {Snapshots:N0} snapshot{(Snapshots == 1 ? "" : "s")}");

    internal static async Task<CaptureStream> StartAsync(
        StreamSource source, CaptureFileOptions format, CaptureStreamOptions options, CancellationToken cancellation)
    {
        format.Check();
        options.Check();
        TimeSpan delay = options.MaximumDelay ?? CaptureStreamOptions.DefaultDelay;
        bool drops = source.IsLive && delay != Timeout.InfiniteTimeSpan;
        var closing = new CancellationTokenSource();
        var log = new StreamLog(source.Name, options.OnWarning);
        var feed = new CaptureFeed(log, drops ? delay : null, closing.Token) { IsLive = source.IsLive };
        new Thread(() => Read(source, feed)) { IsBackground = true, Name = "MimoVae stream" }.Start();
        try
        {
            CaptureQueue queue = await feed.Opened.WaitAsync(cancellation).ConfigureAwait(false);
            return new CaptureStream(feed, queue, closing);
        }
        catch
        {
            await closing.CancelAsync().ConfigureAwait(false);
            throw;
        }
    }

    private static void Read(StreamSource source, CaptureFeed feed)
    {
        try
        {
            source.Run(feed);
            feed.Complete(failure: null);
        }
        catch (Exception failure)
        {
            // Nothing would catch it on this thread, so it is thrown to whoever waits for the captures.
            feed.Complete(failure);
        }
    }
}
