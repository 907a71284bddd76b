using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams captures of one size into a complex64 .npy file shaped (capture, element, snapshot).
/// The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
/// <param name="path">The file to write, ending in .npy.</param>
public sealed class CaptureWriter(string path) : IDisposable
{
    private readonly NpyBlockWriter _file = new(path, "Captures");
    private (int Elements, int Snapshots)? _shape;

    /// <summary>Writes all captures to a file.</summary>
    public static void WriteAll(string path, IEnumerable<Capture> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        using var writer = new CaptureWriter(path);
        foreach (Capture capture in captures)
        {
            writer.Write(capture);
        }

        writer.Commit();
    }

    /// <summary>Appends a capture.</summary>
    public void Write(Capture capture)
    {
        ArgumentNullException.ThrowIfNull(capture);
        (int elements, int snapshots) = _shape ??= (capture.Elements, capture.Snapshots);
        if ((capture.Elements, capture.Snapshots) != (elements, snapshots))
        {
            throw new ArgumentException(
                $"The captures in one file must have one size: this one is {capture.Elements}×{capture.Snapshots}, and the first was {elements}×{snapshots}.",
                nameof(capture));
        }

        _file.Write(capture.Samples);
    }

    /// <summary>Finishes the file.</summary>
    public void Commit() => _file.Commit(_shape?.Elements ?? 0, _shape?.Snapshots ?? 0);

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _file.Dispose();
}
