using System.Diagnostics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>One place in a sequence of captures, with what is known of it.</summary>
public sealed class StreamedCapture
{
    internal StreamedCapture(long index, Capture? capture)
    {
        Index = index;
        Capture = capture;
    }

    /// <summary>The capture's number, from 0. Dropped and skipped captures keep theirs, so the numbers keep time.</summary>
    public long Index { get; }

    /// <summary>The capture; null if it was dropped or skipped.</summary>
    public Capture? Capture { get; }

    /// <summary>When the capture ended: by its frame's header, or by its arrival from a live source. Otherwise null.</summary>
    public DateTimeOffset? Time { get; internal init; }

    /// <summary>Whether the receiver reported that an element clipped.</summary>
    public bool IsClipped { get; internal init; }

    /// <summary>The stream's name; null for a capture of a finished file.</summary>
    internal string? Source { get; init; }

    /// <summary>The <see cref="Stopwatch"/>'s timestamp when the capture was complete.</summary>
    internal long Arrival { get; init; }

    /// <summary>What the source had lost up to this number. It is null for a file, and for a gap that is not its run's last.</summary>
    internal SourceLosses? Losses { get; init; }

    /// <summary>Tells the metrics that this capture has been estimated: how long after its arrival, and with which flags.</summary>
    public void RecordMetrics(FitStatus status, Doubts doubts)
    {
        if (Source is not null)
        {
            StreamMetrics.Record(Source, status, doubts, IsClipped, Stopwatch.GetElapsedTime(Arrival));
        }
    }
}
