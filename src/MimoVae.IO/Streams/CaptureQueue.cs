using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace MimoVae.IO;

/// <summary>
/// The captures between the thread that reads them and the program that uses them, in bounded memory. When it is full,
/// a live source loses its oldest capture, and any other source waits.
/// </summary>
internal sealed class CaptureQueue
{
    private const int LiveBytes = 64 << 20;
    private const int ReadAheadBytes = 1 << 20;
    private const int OverheadBytes = 256;
    private const int FewestCaptures = 2;

    private readonly Channel<StreamedCapture> _channel;
    private readonly TimeSpan? _maximumDelay;
    private readonly StreamLog _log;
    private long _newestCapture;
    private volatile StreamedCapture? _newestGap;

    /// <param name="captureBytes">The size of one capture's samples.</param>
    /// <param name="maximumDelay">How long a capture may wait while a newer one does; null if none is ever dropped.</param>
    /// <param name="log">Where drops are counted.</param>
    public CaptureQueue(long captureBytes, TimeSpan? maximumDelay, StreamLog log)
    {
        _maximumDelay = maximumDelay;
        _log = log;
        long room = maximumDelay is null ? ReadAheadBytes : LiveBytes;
        var options = new BoundedChannelOptions((int)Math.Max(FewestCaptures, room / (captureBytes + OverheadBytes)))
        {
            FullMode = maximumDelay is null ? BoundedChannelFullMode.Wait : BoundedChannelFullMode.DropOldest,
        };
        _channel = Channel.CreateBounded<StreamedCapture>(options, CountDrop);
    }

    /// <summary>Adds an item. Numbers that are left out become gaps.</summary>
    public void Add(StreamedCapture item, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!_channel.Writer.TryWrite(item))
        {
            _channel.Writer.WriteAsync(item, cancellation).AsTask().GetAwaiter().GetResult();
        }

        if (item.Capture is not null)
        {
            Interlocked.Exchange(ref _newestCapture, item.Index);
        }
    }

    /// <summary>Adds the last number of a gap, which never takes a capture's place.</summary>
    public void AddGap(StreamedCapture gap, CancellationToken cancellation)
    {
        _newestGap = gap;

        // Where captures can be dropped, a gap is queued only to wake the reader. It is then the oldest item, and goes first.
        if (_maximumDelay is null || _channel.Reader.Count == 0)
        {
            Add(gap, cancellation);
        }
    }

    /// <summary>Ends the queue. A failure is thrown to the reader after the last item.</summary>
    public void Complete(Exception? failure) => _channel.Writer.TryComplete(failure);

    /// <summary>An item for every number in turn.</summary>
    public async IAsyncEnumerable<StreamedCapture> ReadAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        long? warmSince = null;
        long next = 0;
        await foreach (StreamedCapture item in TakeAllAsync(cancellation).ConfigureAwait(false))
        {
            cancellation.ThrowIfCancellationRequested();
            if (item.Index < next)
            {
                // This gap was taken twice: as the newest, and from the queue.
                continue;
            }

            if (warmSince is { } since && IsStale(item, since))
            {
                CountDrop(item);
                continue;
            }

            for (; next < item.Index; next++)
            {
                cancellation.ThrowIfCancellationRequested();
                yield return new StreamedCapture(next, capture: null);
            }

            if (item.Capture is not null)
            {
                StreamMetrics.CountCapture(_log.Source);
            }

            next++;
            yield return item;

            // The time up to the first result does not count as delay: the reader then builds and compiles its estimator.
            warmSince ??= Stopwatch.GetTimestamp();
        }
    }

    /// <summary>The queued items, and the newest gap whenever none is left.</summary>
    private async IAsyncEnumerable<StreamedCapture> TakeAllAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (StreamedCapture item in _channel.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
        {
            yield return item;

            // The gap is read first, so that an empty queue shows that no capture before it still waits.
            if (_newestGap is { } gap && _channel.Reader.Count == 0)
            {
                yield return gap;
            }
        }
    }

    private bool IsStale(StreamedCapture item, long since) => item.Index < Interlocked.Read(ref _newestCapture)
        && Stopwatch.GetElapsedTime(Math.Max(item.Arrival, since)) > _maximumDelay;

    private void CountDrop(StreamedCapture item)
    {
        if (item.Capture is not null)
        {
            _log.CountDropped(1);
            _log.Warn("behind", $"Dropped capture {item.Index}, to keep up with the source.");
        }
    }
}
