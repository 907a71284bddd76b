using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads a JSON document, and reports a wrong or missing value as a fault of the file.</summary>
internal static class JsonFile
{
    public static readonly JsonDocumentOptions Lenient = new()
    {
        MaxDepth = FileLimits.Nesting,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static bool LooksLikeJson(string path) => FormatDetection.Detect(path) == FileFormat.Text
        && TextLines.Read(path).Select(line => line.Text.Trim()).FirstOrDefault(text => text.Length > 0) is ['{', ..];

    public static T Read<T>(string path, string content, Func<JsonElement, T> read)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        return Read(stream, stream.Length, path, content, read);
    }

    public static T Read<T>(Stream stream, long length, string path, string content, Func<JsonElement, T> read)
    {
        if (length > FileLimits.JsonBytes)
        {
            throw FileError.In(
                path,
                $"the file is larger than {FileLimits.JsonBytes >> 20} MiB, the limit for JSON.",
                $"Use another format, or split it.");
        }

        try
        {
            ReadOnlyMemory<byte> bytes = TextLines.ToUtf8(stream.Take((int)length, path));
            using JsonDocument document = JsonDocument.Parse(bytes, Lenient);
            return read(document.RootElement);
        }
        catch (Exception failure) when (IsMisread(failure))
        {
            throw FileError.In(
                path,
                $"the file is truncated, damaged or not {content}: {FileError.Printable(failure.Message, 200)}",
                failure);
        }
    }

    /// <summary>Whether this is how parsing JSON, or taking a value of the wrong kind from it, fails.</summary>
    public static bool IsMisread(Exception failure) =>
        failure is JsonException or InvalidOperationException or ArgumentException or FormatException and not MimoVaeFormatException;

    public static JsonElement? Optional(this JsonElement parent, string name) =>
        parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    public static JsonElement Required(this JsonElement parent, string name) =>
        parent.Optional(name) ?? throw new JsonException($"\"{name}\" is missing.");

    public static long? OptionalCount(this JsonElement parent, string name)
    {
        if (parent.Optional(name) is not { } value)
        {
            return null;
        }

        return value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long count) && count >= 0
            ? count
            : throw new JsonException($"\"{name}\" must be a whole number, and not negative.");
    }

    /// <summary>The value if it is a finite number; otherwise null.</summary>
    public static double? AsNumber(this JsonElement? value) =>
        value is { ValueKind: JsonValueKind.Number } number && number.TryGetDouble(out double result) && double.IsFinite(result)
            ? result
            : null;
}
