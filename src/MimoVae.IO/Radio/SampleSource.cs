using System.IO.Compression;

namespace MimoVae.IO;

/// <summary>
/// A file that holds a recording's bytes. Equal sources give the same bytes, so they can share a stream.
/// </summary>
internal record SampleSource(string Path)
{
    /// <summary>A new seekable stream.</summary>
    public virtual Stream Open() => StreamReading.OpenFile(Path, bufferSize: 0);
}

/// <summary>A gzip file, which is unpacked each time that it is opened.</summary>
internal sealed record GzipSource(string Path) : SampleSource(Path)
{
    public override Stream Open()
    {
        using var packed = new GZipStream(StreamReading.OpenFile(Path), CompressionMode.Decompress);
        return Scratch.UnpackAll(packed, Path);
    }
}

/// <summary>A raw file seen without its headers.</summary>
internal sealed record HeadedSource(string Path, RawHeaders Headers) : SampleSource(Path)
{
    public override Stream Open() => new HeaderlessStream(base.Open(), Headers);
}
