namespace MimoVae.IO;

/// <summary>Headerless I/Q samples, as software radios write them: one file for all elements, or one for each.</summary>
internal sealed class RawRecording(string path, long[] shape, SampleFormat format)
    : NumericArray(path, "", shape, format.Type, format.IsComplex, isColumnMajor: false)
{
    public static string? FormatFromExtension(string path) => System.IO.Path.GetExtension(path)?.ToLowerInvariant() switch
    {
        ".cf32" or ".fc32" or ".cfile" => "cf32",
        ".cf64" or ".fc64" => "cf64",
        ".ci16" or ".cs16" or ".sc16" => "ci16",
        ".ci8" or ".cs8" or ".sc8" => "ci8",
        ".cu8" => "cu8",
        _ => null,
    };

    public static ArrayCatalog Catalog(IReadOnlyList<string> paths, string formatName, CaptureFileOptions options)
    {
        SampleFormat format = SampleFormat.Parse(formatName)
            ?? throw new ArgumentException($"'{formatName}' is not a raw sample format. Use cf32, cf64, ci8, ci16, ci32, cu8 or cu16, with _be after it for big-endian samples.");
        var catalog = new ArrayCatalog(paths[0], FileFormat.Raw);
        if (paths.Count == 1)
        {
            return catalog.Add(OneFile(paths[0], format, options));
        }

        if (options.RawFormat is null && paths.FirstOrDefault(path => FormatFromExtension(path) != formatName) is { } other)
        {
            throw FileError.In(other, $"its extension names another sample type than that of '{paths[0]}'. All elements must be recorded alike.");
        }

        RecordingArray.AddTo(catalog, [.. paths.Select(path => new Track(path, format, 1, CountBlocks(path, format.Bytes, "samples"), [default]))]);
        catalog.Notes.Add($"Took the elements in the order of the files: {FileError.List(paths.Select(System.IO.Path.GetFileName))}.");
        return catalog;
    }

    internal override BoxReader OpenReader() => new InterleavedReader(this, StreamReading.OpenFile(Path, bufferSize: 0), 0);

    private static RawRecording OneFile(string path, SampleFormat format, CaptureFileOptions options)
    {
        string layout = CaptureLayout.Parse(options.Layout ?? "se");
        bool hasCaptures = layout.Contains('c');
        if (layout.Contains('q') || !layout.Contains('s') || layout.Length > 3 || (hasCaptures && options.Snapshots is null))
        {
            throw new ArgumentException("A raw file's layout names element and snapshot, and may name capture once if the number of snapshots (--snapshots) is given.");
        }

        long elements = options.Elements ?? throw FileError.In(path, $"a raw file does not say how many elements it holds. Give their number (--elements), or one file for each.");
        long snapshots = hasCaptures ? options.Snapshots.GetValueOrDefault() : 1;
        long blocks = CountBlocks(path, elements * snapshots * format.Bytes, $"{(hasCaptures ? "captures" : "snapshots")} of {elements} elements");
        return new(path, [.. layout.Select(axis => axis == 'e' ? elements : axis == 's' && hasCaptures ? snapshots : blocks)], format) { FixedLayout = layout };
    }

    private static long CountBlocks(string path, long blockBytes, string blocks)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        return stream.Length % blockBytes == 0
            ? stream.Length / blockBytes
            : throw FileError.In(path, $"{stream.Length:N0} bytes are no whole number of {blocks}, at {blockBytes:N0} bytes each. The file is truncated, or its format or number of elements is another.");
    }
}
