using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads what <see cref="JsonSink"/> and <see cref="JsonLines"/> write.</summary>
internal static class JsonResults
{
    public static ResultBuilder Read(JsonElement root, string path)
    {
        var results = new ResultBuilder(path);
        CheckVersion(root, path);
        foreach ((int index, JsonElement capture) in root.Required("captures").EnumerateArray().Index())
        {
            if (capture.Optional("capture")?.GetInt32() is { } number && number != index)
            {
                throw new JsonException($"capture {number} stands in place {index}.");
            }

            Add(results, index, capture);
        }

        return results;
    }

    /// <summary>Whether a file of JSON starts with a whole capture, and not with a document of them.</summary>
    public static bool AreLines(string path) => FilledLines(path).First().Text is [.., '}'] and var first
        && first.Contains("\"capture\"", StringComparison.Ordinal)
        && !first.Contains("\"captures\"", StringComparison.Ordinal);

    public static ResultBuilder ReadLines(string path)
    {
        var results = new ResultBuilder(path);
        foreach ((int line, string text) in FilledLines(path))
        {
            try
            {
                using var document = JsonDocument.Parse(text, JsonFile.Lenient);
                CheckVersion(document.RootElement, path);
                int index = document.RootElement.Required("capture").GetInt32();
                if (index < 0 || index >= FileLimits.ValuesInMemory / 4 || results.Has(index))
                {
                    throw new JsonException($"capture {index} is out of range, or is listed twice.");
                }

                Add(results, index, document.RootElement);
            }
            catch (Exception failure) when (JsonFile.IsMisread(failure))
            {
                throw FileError.In(
                    path,
                    $"line {line} is truncated, damaged or no result: {FileError.Printable(failure.Message, 200)}",
                    failure);
            }
        }

        return results;
    }

    private static IEnumerable<(int Number, string Text)> FilledLines(string path) =>
        TextLines.Read(path).Select(line => (line.Number, Text: line.Text.Trim())).Where(line => line.Text.Length > 0);

    private static void CheckVersion(JsonElement parent, string path) =>
        FormatVersion.Check(parent.Required(FormatVersion.Field).GetDouble(), path, ResultSchema.VersionWithUz);

    private static void Add(ResultBuilder results, int index, JsonElement capture)
    {
        int status = ResultSchema.StatusCode(capture.Optional(ResultSchema.Status)?.GetString() ?? "");
        results.AddCapture(index, status, Number(capture, ResultSchema.Noise), ReadDoubts(capture));
        foreach (JsonElement user in capture.Required(ResultSchema.Users).EnumerateArray())
        {
            results.AddUser(index, name => Number(user, name));
        }
    }

    private static Doubts ReadDoubts(JsonElement capture) => capture.Optional(ResultSchema.Doubts) is { } names
        ? DoubtNames.Parse(names.EnumerateArray().Select(name => name.GetString()))
        : Doubts.None;

    private static double Number(JsonElement parent, string name) => parent.Optional(name)?.GetDouble() ?? double.NaN;
}
