using System.Diagnostics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Where a source puts what it reads. It numbers the captures, and turns away those that cannot be used.</summary>
/// <param name="log">Where losses are counted.</param>
/// <param name="maximumDelay">How long a live source's capture may wait; null if none is ever dropped.</param>
/// <param name="cancellation">Set when the stream is closed.</param>
internal sealed class CaptureFeed(StreamLog log, TimeSpan? maximumDelay, CancellationToken cancellation)
{
    /// <summary>After so many frames in a row with changed settings, a live source is not expected to change back.</summary>
    private const int MostChangedFrames = 10;

    private readonly TaskCompletionSource<CaptureQueue> _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private CaptureQueue? _queue;
    private int _changedFrames;

    public StreamLog Log => log;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether the source goes on whether or not it is read.</summary>
    public bool IsLive { get; init; }

    public bool IsKraken { get; set; }

    /// <summary>What was assumed. It is complete by the first capture.</summary>
    public List<string> Notes { get; } = [];

    public int Elements { get; private set; }

    public int Snapshots { get; private set; }

    public double? CarrierFrequencyHz { get; private set; }

    /// <summary>The capture numbers that were given out.</summary>
    public long Count { get; private set; }

    /// <summary>The usable captures among them.</summary>
    public long Delivered { get; private set; }

    /// <summary>Completes with the first capture, or fails if the source ends without one.</summary>
    public Task<CaptureQueue> Opened => _opened.Task;

    /// <summary>Says, before the first capture, what all will be like.</summary>
    public void Describe(CaptureCutter cutter, double? carrierFrequencyHz)
    {
        Elements = cutter.Elements;
        Snapshots = cutter.Snapshots;
        CarrierFrequencyHz = carrierFrequencyHz;
        if (cutter.Band is { } band)
        {
            Notes.Add(band.Note);
        }

        if (cutter.LeftOver > 0)
        {
            Notes.Add($"Left out the last {cutter.LeftOver} snapshot(s) of each frame, which do not fill a capture.");
        }
    }

    public void Deliver(Complex32[] samples, DateTimeOffset? time = null, bool isClipped = false)
    {
        _changedFrames = 0;
        if (CaptureFaults.Find(samples, Snapshots) is { } fault)
        {
            Skip(1, SkipCause.Invalid, $"Skipped capture {Count} of '{log.Source}': it {fault}.");
            return;
        }

        var item = new StreamedCapture(Count, new Capture(samples, Elements, Snapshots))
        {
            Time = time ?? (IsLive ? DateTimeOffset.UtcNow : null),
            IsClipped = isClipped,
            Arrival = Stopwatch.GetTimestamp(),
            Source = log.Source,
            Losses = log.Losses,
        };
        Count++;
        Delivered++;
        _queue ??= new CaptureQueue((long)samples.Length * 2 * sizeof(float), maximumDelay, log);
        _queue.Add(item, cancellation);
        _opened.TrySetResult(_queue);
    }

    public void Skip(long captures, SkipCause cause, string warning)
    {
        log.CountSkipped(captures, cause);
        log.Warn(cause.Describe(), warning);
        LeaveGap(captures);
        if (IsLive && cause == SkipCause.SettingsChanged && ++_changedFrames == MostChangedFrames)
        {
            throw new MimoVaeFormatException(
                $"Gave up on '{log.Source}', since {MostChangedFrames} frames in a row differ from the first. "
                + $"The source was set up anew, or its first frame was damaged. {warning}");
        }
    }

    /// <summary>Counts captures that the source itself left out.</summary>
    public void Miss(long captures, string warning)
    {
        CountMissing(captures);
        log.Warn("lost", warning);
        LeaveGap(captures);
    }

    /// <summary>Corrects the losses so far, which were counted in frames before the captures in a frame were known.</summary>
    public void MultiplyLosses(long capturesInFrame)
    {
        foreach ((SkipCause cause, long frames) in log.Losses.SkippedByCause)
        {
            log.CountSkipped(frames * (capturesInFrame - 1), cause);
        }

        CountMissing(log.Losses.Missing * (capturesInFrame - 1));
        Count *= capturesInFrame;
    }

    public void Complete(Exception? failure)
    {
        if (_opened.Task.IsCompleted)
        {
            _queue?.Complete(failure);
            return;
        }

        string why = log.FirstWarning ?? "Nothing arrived: check the program that writes it.";
        _opened.SetException(failure ?? FileError.In(log.Source, $"it ended without one usable capture. {why}"));
    }

    /// <summary>Only a live source drops captures. Any other just never held them.</summary>
    private void CountMissing(long captures)
    {
        log.CountMissing(captures);
        if (IsLive)
        {
            log.CountDropped(captures);
        }
    }

    private void LeaveGap(long captures)
    {
        Count += captures;
        _queue?.AddGap(new StreamedCapture(Count - 1, capture: null) { Losses = log.Losses }, cancellation);
    }
}
