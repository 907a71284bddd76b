using System.Buffers;
using System.Text;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>A JSON object on a line for each capture, with null for a number that is missing.</summary>
internal sealed class JsonLines(ResultSchema schema, bool isStream) : ResultLines
{
    private readonly ArrayBufferWriter<byte> _line = new();

    public string FormatName => schema switch
    {
        { IsTruth: true } => "mimovae-truth",
        { IsOfTracks: true } => "mimovae-tracks",
        _ => "mimovae-results",
    };

    /// <summary>Every line carries the version, since a reader may join at any of them.</summary>
    public override string Of(long capture, ChannelEstimate? estimate, StreamedCapture? streamed)
    {
        ReadOnlySpan<byte> line = Object(json =>
        {
            WriteCapture(json, capture, estimate);
            json.WriteString("format", FormatName);
            json.WriteNumber(FormatVersion.Field, schema.Version);
            if (isStream)
            {
                WriteNumber(json, Time, SecondsOf(streamed));
                json.WriteBoolean(Clipped, streamed?.IsClipped == true);
            }
        });
        return Encoding.ASCII.GetString(line) + '\n';
    }

    /// <summary>The object as it stands in a document that states the version once. It lasts until the next call.</summary>
    public ReadOnlySpan<byte> InDocument(long capture, ChannelEstimate? estimate) => Object(json => WriteCapture(json, capture, estimate));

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

    private ReadOnlySpan<byte> Object(Action<Utf8JsonWriter> writeProperties)
    {
        _line.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(_line))
        {
            json.WriteStartObject();
            writeProperties(json);
            json.WriteEndObject();
        }

        return _line.WrittenSpan;
    }

    private void WriteCapture(Utf8JsonWriter json, long capture, ChannelEstimate? estimate)
    {
        json.WriteNumber("capture", capture);
        if (!schema.IsTruth)
        {
            json.WriteString(ResultSchema.Status, ResultSchema.StatusNames[ResultSchema.StatusCode(estimate)]);
            WriteNumber(json, ResultSchema.Noise, estimate?.NoiseVariance ?? double.NaN);
        }

        json.WriteStartArray(ResultSchema.Users);
        foreach (UserEstimate user in estimate?.Users ?? [])
        {
            json.WriteStartObject();
            foreach (UserField field in schema.Fields)
            {
                WriteNumber(json, field.Name, field.Value(user));
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (!schema.IsTruth)
        {
            WriteDoubts(json, estimate?.Doubts ?? Doubts.None);
        }
    }
}
