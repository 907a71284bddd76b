using System.Collections.Concurrent;

namespace MimoVae.IO.Tests;

/// <summary>Reads streams to their end, and keeps their warnings.</summary>
public abstract class StreamTests : FolderTests
{
    private readonly ConcurrentQueue<string> _warnings = [];

    protected string Warnings => string.Join('\n', _warnings);

    /// <summary>The items as a word: x for a capture, and a dot for a gap.</summary>
    protected static string Pattern(IReadOnlyList<StreamedCapture> items)
    {
        Assert.That(items.Select(item => item.Index), Is.EqualTo(Enumerable.Range(0, items.Count)));
        return string.Concat(items.Select(item => item.Capture is null ? '.' : 'x'));
    }

    /// <summary>Options under which nothing is dropped because the test machine is slow.</summary>
    protected CaptureStreamOptions Options(double retrySeconds = 0, TimeSpan? timeout = null, TimeSpan? delay = null) => new()
    {
        RetryFor = TimeSpan.FromSeconds(retrySeconds),
        Timeout = timeout,
        MaximumDelay = delay ?? Timeout.InfiniteTimeSpan,
        OnWarning = _warnings.Enqueue,
    };

    protected async Task<List<StreamedCapture>> Read(byte[] bytes, CaptureFileOptions format = null)
    {
        using CaptureStream stream = await CaptureStream.FromBytesAsync(new TrickleStream(bytes), format, Options());
        return await stream.WithGaps().ToListAsync();
    }

    protected async Task<List<StreamedCapture>> Read(string source, CaptureFileOptions format = null)
    {
        using CaptureStream stream = await CaptureStream.OpenAsync(source, format, Options());
        return await stream.WithGaps().ToListAsync();
    }

    /// <summary>Gives its bytes in pieces of any size, as a pipe does.</summary>
    private sealed class TrickleStream(byte[] bytes) : MemoryStream(bytes)
    {
        private readonly Random _random = new(1);

        public override int Read(byte[] buffer, int offset, int count) =>
            base.Read(buffer, offset, Math.Min(count, _random.Next(1, 3000)));
    }
}
