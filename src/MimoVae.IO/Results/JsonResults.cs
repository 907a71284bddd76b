using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads what <see cref="JsonSink"/> writes.</summary>
internal static class JsonResults
{
    public static ResultBuilder Read(JsonElement root, string path)
    {
        var results = new ResultBuilder(path);
        FormatVersion.Check(root.Required(FormatVersion.Field).GetDouble(), path, ResultSchema.VersionWithUz);
        foreach ((int index, JsonElement capture) in root.Required("captures").EnumerateArray().Index())
        {
            if (capture.Optional("capture")?.GetInt32() is { } number && number != index)
            {
                throw new JsonException($"capture {number} stands in place {index}.");
            }

            int status = ResultSchema.StatusCode(capture.Optional(ResultSchema.Status)?.GetString() ?? "");
            results.AddCapture(index, status, Number(capture, ResultSchema.Noise), ReadDoubts(capture));
            foreach (JsonElement user in capture.Required(ResultSchema.Users).EnumerateArray())
            {
                results.AddUser(index, name => Number(user, name));
            }
        }

        return results;
    }

    private static Doubts ReadDoubts(JsonElement capture) => capture.Optional(ResultSchema.Doubts) is { } names
        ? DoubtNames.Parse(names.EnumerateArray().Select(name => name.GetString()))
        : Doubts.None;

    private static double Number(JsonElement parent, string name) => parent.Optional(name)?.GetDouble() ?? double.NaN;
}
