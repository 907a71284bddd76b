using System.Buffers;
using System.Text;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes one JSON document with a capture on each line, and null for a number that is missing.</summary>
internal sealed class JsonSink : ResultSink
{
    private readonly ResultSchema _schema;
    private readonly ArrayBufferWriter<byte> _line = new();

    public JsonSink(string path, ResultSchema schema)
        : base(path)
    {
        _schema = schema;
        string format = schema.IsTruth ? "mimovae-truth" : "mimovae-results";
        string opening = $$"""{"format":"{{format}}","{{FormatVersion.Field}}":{{schema.Version}},"captures":[""";
        Stream.Write(Encoding.ASCII.GetBytes(opening));
    }

    protected override void Append(ChannelEstimate? estimate)
    {
        _line.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(_line))
        {
            json.WriteStartObject();
            json.WriteNumber("capture", Captures);
            if (!_schema.IsTruth)
            {
                json.WriteString(ResultSchema.Status, ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)]);
                WriteNumber(json, ResultSchema.Noise, estimate?.NoiseVariance ?? double.NaN);
            }

            json.WriteStartArray(ResultSchema.Users);
            foreach (UserEstimate user in estimate?.Users ?? [])
            {
                json.WriteStartObject();
                foreach (UserField field in _schema.Fields)
                {
                    WriteNumber(json, field.Name, field.Value(user));
                }

                json.WriteEndObject();
            }

            json.WriteEndArray();
            if (!_schema.IsTruth)
            {
                WriteDoubts(json, estimate?.Doubts ?? Doubts.None);
            }

            json.WriteEndObject();
        }

        Stream.Write(Captures == 0 ? "\n"u8 : ",\n"u8);
        Stream.Write(_line.WrittenSpan);
    }

    protected override void Finish() => Stream.Write("\n]}\n"u8);

    private static void WriteDoubts(Utf8JsonWriter json, Doubts doubts)
    {
        json.WriteStartArray(ResultSchema.Doubts);
        foreach (string name in DoubtNames.Of(doubts))
        {
            json.WriteStringValue(name);
        }

        json.WriteEndArray();
    }

    private static void WriteNumber(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumber(name, value);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
