namespace MimoVae.IO;

/// <summary>Finds the .iqf files that names, folders and patterns stand for.</summary>
internal static class KrakenFiles
{
    private const string Extension = ".iqf";

    /// <summary>Whether the paths are to be read as frames: by the options, the first one's name, or its first bytes.</summary>
    public static bool AreMeant(IReadOnlyList<string> paths, CaptureFileOptions options)
    {
        if (options.RawFormat is not null)
        {
            return KrakenFormat.IsNamed(options);
        }

        string first = paths[0];
        return Directory.Exists(first)
            ? Directory.EnumerateFiles(first).Any(IsIqf)
            : IsIqf(first) || StartsWithHeader(first);
    }

    /// <summary>The files in the order given. Those of a folder or a pattern are sorted by name, with 2 before 10.</summary>
    public static string[] Expand(IEnumerable<string> paths) => [.. paths.SelectMany(Expand)];

    private static string[] Expand(string path)
    {
        bool isFolder = Directory.Exists(path);
        if (!isFolder && (File.Exists(path) || !VariablePattern.HasWildcards(Path.GetFileName(path))))
        {
            // Opened now, so that a misspelt name is reported before any work is done.
            StreamReading.OpenFile(path).Dispose();
            return [path];
        }

        string parent = Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".";
        IEnumerable<string> files = isFolder
            ? Directory.EnumerateFiles(path).Where(IsIqf)
            : Directory.EnumerateFiles(parent, Path.GetFileName(path));
        string[] sorted = [.. files.OrderBy(VariablePattern.WithPaddedNumbers, StringComparer.Ordinal)];
        return sorted.Length > 0
            ? sorted
            : throw new FileNotFoundException($"'{path}' names no {Extension} file. Check the name and the folder.", path);
    }

    private static bool IsIqf(string path) =>
        Extension.Equals(Path.GetExtension(path), StringComparison.OrdinalIgnoreCase);

    private static bool StartsWithHeader(string path)
    {
        // A named pipe has no length, and opening it would take its writer's bytes away.
        if (!File.Exists(path) || new FileInfo(path).Length < KrakenHeader.Bytes)
        {
            return false;
        }

        using FileStream file = StreamReading.OpenFile(path);
        return KrakenHeader.StartsAt(file.Take(KrakenHeader.Bytes, path));
    }
}
