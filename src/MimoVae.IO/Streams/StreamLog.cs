using System.Runtime.InteropServices;

namespace MimoVae.IO;

/// <summary>Counts what a stream loses, and tells its owner why. It is thread-safe.</summary>
internal sealed class StreamLog(string source, Action<string>? onWarning)
{
    /// <summary>After so many warnings of a kind, only the 100th, the 1,000th and so on are given.</summary>
    private const int AlwaysGiven = 10;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, long> _warningsByKind = [];
    private long _dropped;

    public string Source => source;

    public string? FirstWarning { get; private set; }

    public long Dropped => Interlocked.Read(ref _dropped);

    public SourceLosses Losses { get; private set; } = SourceLosses.None;

    public void CountMissing(long captures)
    {
        lock (_lock)
        {
            Losses = Losses.AddMissing(captures);
        }
    }

    public void CountDropped(long captures)
    {
        Interlocked.Add(ref _dropped, captures);
        StreamMetrics.CountDropped(source, captures);
    }

    public void CountSkipped(long captures, SkipCause cause)
    {
        lock (_lock)
        {
            Losses = Losses.AddSkipped(captures, cause);
        }

        StreamMetrics.CountSkipped(source, captures, cause);
    }

    public void Warn(string kind, string warning)
    {
        lock (_lock)
        {
            FirstWarning ??= warning;
            long count = ++CollectionsMarshal.GetValueRefOrAddDefault(_warningsByKind, kind, out _);
            if (count < AlwaysGiven)
            {
                onWarning?.Invoke(warning);
            }
            else if (double.IsInteger(Math.Log10(count)))
            {
                onWarning?.Invoke($"{warning} That makes {count} warnings of this kind; the next comes at {10 * count}.");
            }
        }
    }
}
