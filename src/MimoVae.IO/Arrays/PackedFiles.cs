namespace MimoVae.IO;

/// <summary>Recognises compressed files and archives, to say how to unpack those that we do not read.</summary>
internal static class PackedFiles
{
    public static bool IsGzip(string path)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        Span<byte> head = stackalloc byte[3];
        stream.ReadUpTo(head, path);
        return Compressor(head) == "gzip";
    }

    /// <summary>The command that unpacks the file; null if it is not packed, or is one that we read as it is.</summary>
    public static string? UnpackCommand(string path, ReadOnlySpan<byte> head)
    {
        string name = Path.GetFileName(path).ToLowerInvariant();
        string? compressor = Compressor(head);
        if (compressor == "gzip" && SigMFStore.IsArchive(name))
        {
            return null;
        }

        string extension = Path.GetExtension(name);
        string innerExtension = Path.GetExtension(Path.GetFileNameWithoutExtension(name));
        bool isSigMF = extension == ".sigmf" || innerExtension == ".sigmf";
        bool isTar = isSigMF || extension is ".tar" or ".tgz" || innerExtension == ".tar";
        return head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => isSigMF ? "unzip" : null,
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "7z x",
            _ when compressor is not null => isTar ? "tar -xf" : $"{compressor} -d -k",
            _ => extension == ".tar" ? "tar -xf" : null,
        };
    }

    private static string? Compressor(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, 8, ..] => "gzip",
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] => "xz",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
        [(byte)'B', (byte)'Z', (byte)'h', _, (byte)'1', (byte)'A', (byte)'Y', ..] => "bzip2",
        _ => null,
    };
}
