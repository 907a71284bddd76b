namespace MimoVae.IO;

/// <summary>An array in NumPy's .npy format, alone in a file or inside an .npz archive.</summary>
internal sealed class NpyArray : NumericArray
{
    private readonly Func<Stream> _open;
    private readonly int _offset;

    public NpyArray(string path, string name, NpyHeader header, long streamLength, Func<Stream> open)
        : base(path, name, header.Shape, header.Type, header.IsComplex, header.IsFortran)
    {
        _open = open;
        _offset = header.Size;
        if (_offset + Bytes > streamLength)
        {
            throw FileError.Truncated(path, _offset + Bytes, streamLength);
        }
    }

    public static ArrayCatalog Catalog(string path)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        NpyHeader header = NpyHeader.Read(stream, path);
        if (header.Unreadable is not null)
        {
            throw FileError.In(path, $"the array {header.Unreadable}.");
        }

        var array = new NpyArray(path, "", header, stream.Length, () => StreamReading.OpenFile(path, bufferSize: 0));
        long extra = stream.Length - header.Size - array.Bytes;
        return extra == 0
            ? new ArrayCatalog(path, FileFormat.Npy).Add(array)
            : throw FileError.In(
                path,
                $"{extra:N0} bytes follow {array}.",
                $"The header is damaged, or several arrays were saved into one file: stack them and save once.");
    }

    internal override BoxReader OpenReader() => new InterleavedReader(this, _open(), _offset);
}
