namespace MimoVae.IO;

/// <summary>The largest sizes accepted in a file. Each is checked before anything of that size is allocated.</summary>
internal static class FileLimits
{
    public const int Axes = 32;
    public const int Variables = 10_000;
    public const int Nesting = 32;
    public const int NameLength = 4096;
    public const int NpyHeaderBytes = 1 << 16;
    public const int JsonBytes = 1 << 28;
    public const int LineLength = 1 << 24;
    public const int ChunkBytes = 1 << 28;
    public const long Values = 1L << 48;

    /// <summary>For what is read whole and not streamed: truth, positions and text captures.</summary>
    public const int ValuesInMemory = 1 << 24;

    /// <summary>Deflate cannot shrink data more than 1,032 times, so a header that claims more is damaged.</summary>
    public const int CompressionRatio = 1040;
}
