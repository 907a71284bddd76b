using System.Text.Json;

namespace MimoVae.IO;

/// <summary>Names the extensions that a recording says are needed to read it, and that we do not know.</summary>
internal static class SigMFExtensions
{
    // We apply spatial. The specification's other extensions only describe the signal or its origin.
    private static readonly string[] Known =
        ["spatial", "antenna", "capture_details", "signal", "traceability", "adsb", "wifi"];

    public static void WarnOfUnknown(JsonElement scope, ArrayCatalog catalog)
    {
        string[] unknown =
            [.. Required(scope.Optional("core:extensions")).Except(Known).Select(name => FileError.Printable(name))];
        if (unknown.Length > 0)
        {
            catalog.Warn(
                $"The recording requires the unknown SigMF extension {FileError.List(unknown)}, which was ignored. "
                + "If it changes what the samples mean, the results are wrong.");
        }
    }

    private static IEnumerable<string> Required(JsonElement? extensions) => extensions?.ValueKind switch
    {
        JsonValueKind.Array =>
            from extension in extensions.Value.EnumerateArray()
            where extension.ValueKind == JsonValueKind.Object && extension.Optional("optional")?.ValueKind == JsonValueKind.False
            select extension.Optional("name")?.ToString() ?? "without a name",

        // Before SigMF 1.0, an object gave each extension's version, or the word "optional".
        JsonValueKind.Object =>
            from extension in extensions.Value.EnumerateObject()
            where extension.Value.ToString() != "optional"
            select extension.Name,
        _ => [],
    };
}
