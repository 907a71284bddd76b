using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes a file of CSV or of JSON lines.</summary>
internal sealed class LineSink : ResultSink
{
    private readonly ResultLines _lines;

    public LineSink(string path, ResultLines lines)
        : base(path)
    {
        _lines = lines;
        Stream.Write(Encoding.ASCII.GetBytes(lines.Header));
    }

    protected override void Append(ChannelEstimate? estimate) =>
        Stream.Write(Encoding.ASCII.GetBytes(_lines.Of(Captures, estimate, streamed: null)));

    protected override void Finish() => Stream.Flush();
}
