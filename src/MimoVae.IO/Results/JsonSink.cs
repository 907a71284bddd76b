using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes one JSON document with a capture on each line.</summary>
internal sealed class JsonSink : ResultSink
{
    private readonly JsonLines _lines;

    public JsonSink(string path, ResultSchema schema)
        : base(path)
    {
        _lines = new JsonLines(schema, isStream: false);
        string opening = $$"""{"format":"{{_lines.FormatName}}","{{FormatVersion.Field}}":{{schema.Version}},"captures":[""";
        Stream.Write(Encoding.ASCII.GetBytes(opening));
    }

    protected override void Append(ChannelEstimate? estimate)
    {
        Stream.Write(Captures == 0 ? "\n"u8 : ",\n"u8);
        Stream.Write(_lines.InDocument(Captures, estimate));
    }

    protected override void Finish() => Stream.Write("\n]}\n"u8);
}
