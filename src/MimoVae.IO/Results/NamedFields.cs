using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads result and truth files whose columns, properties or variables are named as ours are.</summary>
internal static class NamedFields
{
    /// <summary>The file's rows, or null if it has no such names.</summary>
    /// <param name="path">The file.</param>
    /// <param name="space">What a table's angles stand for, if that is known.</param>
    public static ResultBuilder? Read(string path, DirectionSpace? space = null)
    {
        if (JsonFile.LooksLikeJson(path))
        {
            return JsonResults.AreLines(path)
                ? JsonResults.ReadLines(path)
                : JsonFile.Read(path, "a result or truth file", root => JsonResults.Read(root, path));
        }

        return FormatDetection.Detect(path) == FileFormat.Text
            ? TableResults.Read(new TextTable(path), space)
            : ArrayResults.Read(ArrayCatalog.Open(path));
    }
}
