using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Writes a stream's estimates as CSV or JSON lines, each as soon as it is made. Unlike <see cref="ResultWriter"/> it
/// writes in place, so the file can be read while it grows, and keeps its lines however the program ends.
/// </summary>
public sealed class LiveResultWriter : IDisposable
{
    private readonly ResultLines _lines;
    private readonly LiveText _text;

    /// <summary>Starts a file, and replaces an older one at once.</summary>
    /// <param name="path">Its name, which ends in .csv or .jsonl.</param>
    /// <param name="array">The array, which chooses the fields.</param>
    public LiveResultWriter(string path, AntennaArray array)
        : this(path, ResultSchema.For(array, isTruth: false))
    {
    }

    internal LiveResultWriter(string path, ResultSchema schema)
    {
        _lines = ResultLines.For(path, schema, isStream: true) ?? throw new ArgumentException(
            $"Only CSV and JSON lines can be written as they are made, so the name must end in .csv or .jsonl; got '{path}'.", nameof(path));
        _text = new LiveText(path);
        _text.Write(_lines.Header);
    }

    internal LiveResultWriter(TextWriter output, ResultSchema schema, bool asJson, bool isStream)
    {
        _lines = asJson ? new JsonLines(schema, isStream) : new CsvLines(schema, isStream);
        _text = new LiveText(output);
        _text.Write(_lines.Header);
    }

    /// <summary>Appends a capture's estimate, with its number, time and clipping; null stands for a gap.</summary>
    public void Write(StreamedCapture capture, ChannelEstimate? estimate)
    {
        ArgumentNullException.ThrowIfNull(capture);
        Write(capture.Index, estimate, capture);
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _text.Dispose();

    internal static bool CanWrite(string path, ResultSchema schema) => ResultLines.For(path, schema, isStream: true) is not null;

    internal void Write(long index, ChannelEstimate? estimate, StreamedCapture? streamed) => _text.Write(_lines.Of(index, estimate, streamed));
}
