using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.IO;

/// <summary>
/// Streams tracks into a .csv, .json, .jsonl, .npz or .mat file, which has the fields of a file of estimates and each
/// track's number, rates and state. The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
/// <param name="path">The file to write. Its extension chooses the format.</param>
/// <param name="array">The array, which chooses the fields.</param>
public sealed class TrackWriter(string path, AntennaArray array) : IDisposable
{
    private readonly ResultSink _sink = ResultSink.Create(path, ResultSchema.For(array, isTruth: false, hasTracks: true));
    private long _next;

    /// <summary>
    /// Appends a capture's tracks. Any numbers that were passed over are written as skipped captures, which have no
    /// tracks.
    /// </summary>
    public void Write(TrackedCapture tracked)
    {
        ArgumentNullException.ThrowIfNull(tracked);
        if (tracked.Number < _next)
        {
            throw new ArgumentException(
                $"Capture {tracked.Number} comes after capture {_next - 1}. Write one tracker's results, in their order.",
                nameof(tracked));
        }

        for (; _next < tracked.Number; _next++)
        {
            _sink.Write(null);
        }

        _sink.Write(tracked.ToEstimate());
        _next++;
    }

    /// <summary>Finishes the file.</summary>
    public void Commit() => _sink.Commit();

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _sink.Dispose();
}
