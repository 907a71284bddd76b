using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>Where estimates go: to a file, or to standard output as CSV, as JSON lines or in words.</summary>
internal sealed class ResultOutput : IDisposable
{
    /// <summary>The name that stands for standard output.</summary>
    public const string Standard = "-";

    private readonly Terminal _terminal;
    private readonly ResultWriter? _finished;
    private readonly LiveResultWriter? _live;

    public ResultOutput(string? path, bool asJson, ResultSchema schema, bool isStream, Terminal terminal)
    {
        _terminal = terminal;
        if (path is null or Standard)
        {
            _live = asJson || path is Standard ? new LiveResultWriter(terminal.Output, schema, asJson, isStream) : null;
        }
        else if (isStream && LiveResultWriter.CanWrite(path, schema))
        {
            _live = new LiveResultWriter(path, schema);
        }
        else
        {
            _finished = new ResultWriter(path, schema);
        }
    }

    /// <param name="index">The capture's number.</param>
    /// <param name="estimate">Null for a capture that was dropped or skipped.</param>
    /// <param name="streamed">What a stream knows of the capture; null for a file's.</param>
    public void Write(long index, ChannelEstimate? estimate, StreamedCapture? streamed)
    {
        _finished?.Write(estimate);
        _live?.Write(index, estimate, streamed);
        if (_finished is null && _live is null)
        {
            _terminal.Print($"capture {index}: {Descriptions.Of(estimate)}{(streamed?.IsClipped == true ? " (clipped)" : "")}");
        }
    }

    public void Commit() => _finished?.Commit();

    public void Dispose()
    {
        _finished?.Dispose();
        _live?.Dispose();
    }
}
