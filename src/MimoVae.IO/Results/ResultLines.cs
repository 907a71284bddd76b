using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>A text format of results in which each capture's lines are complete in themselves.</summary>
internal abstract class ResultLines
{
    // A stream's results have these two fields after all others.
    public const string Time = "unix_time_s";
    public const string Clipped = "clipped";

    /// <summary>What comes before the first capture.</summary>
    public virtual string Header => "";

    /// <summary>The format that the file's extension names; null if it names none of these.</summary>
    public static ResultLines? For(string path, ResultSchema schema, bool isStream) =>
        Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            ".csv" or ".txt" => new CsvLines(schema, isStream),
            ".jsonl" or ".ndjson" => new JsonLines(schema, isStream),
            _ => null,
        };

    /// <param name="capture">The capture's number.</param>
    /// <param name="estimate">Null for a capture that was dropped or skipped.</param>
    /// <param name="streamed">What a stream knows of the capture; null for a file's.</param>
    public abstract string Of(long capture, ChannelEstimate? estimate, StreamedCapture? streamed);

    /// <summary>The capture's time in seconds, to the microsecond; NaN if it is not known.</summary>
    public static double SecondsOf(StreamedCapture? streamed) =>
        streamed?.Time is { } time ? Math.Round((time - DateTimeOffset.UnixEpoch).TotalMicroseconds) / 1e6 : double.NaN;
}
