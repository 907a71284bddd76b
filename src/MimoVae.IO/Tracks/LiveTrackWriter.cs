using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.IO;

/// <summary>
/// Writes a stream's tracks as CSV or JSON lines, each capture's as soon as they are made. Unlike <see cref="TrackWriter"/>
/// it writes in place, so the file can be read while it grows, and keeps its lines however the program ends.
/// </summary>
/// <param name="path">The file's name, which ends in .csv or .jsonl. An older file is replaced at once.</param>
/// <param name="array">The array, which chooses the fields.</param>
public sealed class LiveTrackWriter(string path, AntennaArray array) : IDisposable
{
    private readonly LiveResultWriter _writer = new(path, ResultSchema.For(array, isTruth: false, hasTracks: true));

    /// <summary>Appends a capture's tracks, with its number, time and clipping.</summary>
    public void Write(StreamedCapture capture, TrackedCapture tracked)
    {
        ArgumentNullException.ThrowIfNull(tracked);
        _writer.Write(capture, tracked.ToEstimate());
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _writer.Dispose();
}
