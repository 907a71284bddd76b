namespace MimoVae.IO;

/// <summary>Bare I/Q samples, as software radios write them: one file for all elements, or one for each.</summary>
internal sealed class RawRecording(SampleSource source, long[] shape, SampleFormat format)
    : NumericArray(source.Path, "", shape, format.Type, format.IsComplex, isColumnMajor: false)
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

    public static SampleFormat ParseFormat(string name) => SampleFormat.Parse(name) ?? throw new ArgumentException(
        $"'{name}' is not a raw sample format. Use cf32, cf64, ci8, ci16, ci32, cu8 or cu16, with _be after it for big-endian samples.");

    public static ArrayCatalog Catalog(IReadOnlyList<string> paths, string formatName, CaptureFileOptions options)
    {
        SampleFormat format = ParseFormat(formatName);
        if (options.CaptureHeaderBytes > 0 && options.Snapshots is null)
        {
            throw new ArgumentException(
                "A header before each capture can be skipped only if the number of snapshots (--snapshots) is given.");
        }

        var catalog = new ArrayCatalog(paths[0], FileFormat.Raw);
        if (paths.Count == 1)
        {
            return catalog.Add(OneFile(paths[0], format, options));
        }

        if (options.RawFormat is null && paths.FirstOrDefault(path => FormatFromExtension(path) != formatName) is { } other)
        {
            throw FileError.In(
                other,
                $"its extension names another sample type than that of '{paths[0]}'.",
                $"All elements must be recorded alike.");
        }

        RecordingArray.AddTo(catalog, [.. paths.Select(path => OneElement(path, format, options))]);
        catalog.Notes.Add(
            $"Took the elements in the order of the files: {FileError.List(paths.Select(System.IO.Path.GetFileName))}.");
        return catalog;
    }

    /// <summary>All the samples in the file's order, along one axis.</summary>
    public RawRecording Flattened() => new(source, [Length], format);

    internal override BoxReader OpenReader() => new InterleavedReader(this, source.Open(), offset: 0);

    private static Track OneElement(string path, SampleFormat format, CaptureFileOptions options)
    {
        SampleSource source = SourceOf(path, format.Bytes, options);
        long snapshots = CountBlocks(source, format.Bytes, "samples");
        return new Track(source, format, Channels: 1, snapshots, [new Segment(FirstSnapshot: 0, Offset: 0)]);
    }

    private static RawRecording OneFile(string path, SampleFormat format, CaptureFileOptions options)
    {
        string layout = CaptureLayout.Parse(options.Layout ?? "se");
        bool hasCaptures = layout.Contains('c');
        bool namesEachOnce = layout.Replace("c", "") is "es" or "se" && layout.Length <= 3;
        if (!namesEachOnce || (hasCaptures && options.Snapshots is null))
        {
            throw new ArgumentException(
                "A raw file's layout names element and snapshot once each, and may name capture once if the number of snapshots (--snapshots) is given.");
        }

        if (options.CaptureHeaderBytes > 0 && layout is not ("se" or ['c', ..]))
        {
            throw new ArgumentException(
                "With a header before each capture, the layout must start with capture, such as capture,element,snapshot.");
        }

        long elements = options.Elements
            ?? throw FileError.In(
                path,
                $"a raw file does not say how many elements it holds.",
                $"Give their number (--elements), or one file for each.");
        long snapshots = hasCaptures ? options.Snapshots.GetValueOrDefault() : 1;
        SampleSource source = SourceOf(path, elements * format.Bytes, options);
        string blockName = $"{(hasCaptures ? "captures" : "snapshots")} of {elements} elements";
        long blocks = CountBlocks(source, elements * snapshots * format.Bytes, blockName);
        long[] shape =
            [.. layout.Select(axis => axis switch { 'e' => elements, 's' when hasCaptures => snapshots, _ => blocks })];
        return new(source, shape, format) { FixedLayout = layout };
    }

    private static SampleSource SourceOf(string path, long snapshotBytes, CaptureFileOptions options) => options.HasHeaders
        ? new HeadedSource(
            path,
            new RawHeaders(options.HeaderBytes, options.CaptureHeaderBytes, snapshotBytes * (options.Snapshots ?? 1)))
        : new SampleSource(path);

    private static long CountBlocks(SampleSource source, long blockBytes, string blocks)
    {
        using Stream stream = source.Open();
        if (source is HeadedSource headed)
        {
            CheckHeaders(headed);
        }

        return stream.Length % blockBytes == 0 ? stream.Length / blockBytes : throw FileError.In(
            source.Path,
            $"{stream.Length:N0} bytes are no whole number of {blocks}, at {blockBytes:N0} bytes each.",
            $"The file is truncated, its format or number of elements is another, or it has a header (--header-bytes).");
    }

    /// <summary>A wrong size would shift every later capture, and the file's length is the only check of it.</summary>
    private static void CheckHeaders(HeadedSource source)
    {
        long length = new FileInfo(source.Path).Length;
        (long fileHeader, long captureHeader, long captureBytes) = source.Headers;
        if (length <= fileHeader)
        {
            throw FileError.In(
                source.Path,
                $"the file has {length:N0} bytes, so no samples follow a header of {fileHeader:N0}.",
                $"Check its size (--header-bytes).");
        }

        long rest = length - fileHeader;
        if (captureHeader > 0 && rest % (captureHeader + captureBytes) != 0)
        {
            throw FileError.In(
                source.Path,
                $"{rest:N0} bytes are no whole number of captures, each with {captureHeader:N0} bytes of header and {captureBytes:N0} of samples.",
                $"The file is truncated, or one of those sizes is another.");
        }
    }
}
