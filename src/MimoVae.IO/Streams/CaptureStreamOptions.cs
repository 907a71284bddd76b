namespace MimoVae.IO;

/// <summary>How a <see cref="CaptureStream"/> deals with a source that is too fast, silent or gone.</summary>
public sealed class CaptureStreamOptions
{
    internal static readonly TimeSpan DefaultDelay = TimeSpan.FromSeconds(2);
    internal static readonly TimeSpan DefaultRetry = TimeSpan.FromSeconds(10);

    /// <summary>
    /// How long a capture may wait before it is dropped for a newer one. By default that is 2 seconds for a connection
    /// or a program's own captures, and no limit for a pipe. With <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>,
    /// reading waits instead, and a KrakenSDR leaves out the frames that are not fetched. Files never lose a capture.
    /// </summary>
    public TimeSpan? MaximumDelay { get; init; }

    /// <summary>How long a connection that fails or ends is tried again. The default is 10 seconds; it may be infinite.</summary>
    public TimeSpan RetryFor { get; init; } = DefaultRetry;

    /// <summary>
    /// The silence after which a connection counts as broken. By default that is 10 seconds for a KrakenSDR, and no
    /// limit for raw samples, whose sender may pause.
    /// </summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>
    /// Is told why something was skipped or dropped, and of broken connections. It is called from any thread, but never
    /// twice at once. After ten warnings of a kind, only the 100th, the 1,000th and so on are given.
    /// </summary>
    public Action<string>? OnWarning { get; init; }

    internal void Check()
    {
        TimeSpan?[] times = [MaximumDelay, RetryFor, Timeout];
        bool anyIsNegative = times.Any(time => time < TimeSpan.Zero && time != System.Threading.Timeout.InfiniteTimeSpan);
        if (anyIsNegative || Timeout == TimeSpan.Zero)
        {
            throw new ArgumentException("A stream's times cannot be negative, and its timeout must be above zero.");
        }
    }
}
