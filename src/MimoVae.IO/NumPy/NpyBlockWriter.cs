using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams a complex64 .npy file shaped (block, row, column), whose number of blocks is known only at the end.
/// </summary>
internal sealed class NpyBlockWriter : IDisposable
{
    private readonly AtomicFile _file;
    private long _values;

    public NpyBlockWriter(string path, string content)
    {
        if (!string.Equals(Path.GetExtension(path), ".npy", StringComparison.OrdinalIgnoreCase))
        {
            throw new ArgumentException(
                $"{content} are written as a NumPy array, so the name must end in .npy; got '{path}'.", nameof(path));
        }

        _file = new AtomicFile(path);
        _file.Stream.Write(new byte[NpyHeader.WrittenSize]);
    }

    public void Write(ReadOnlySpan<Complex32> values)
    {
        _file.Stream.Write(MemoryMarshal.AsBytes(values));
        _values += values.Length;
    }

    public void Commit(int rows, int columns)
    {
        _file.Stream.Position = 0;
        long blocks = _values / Math.Max(1L, (long)rows * columns);
        NpyHeader.Write(_file.Stream, BitConverter.IsLittleEndian ? "<c8" : ">c8", blocks, rows, columns);
        _file.Commit();
    }

    public void Dispose() => _file.Dispose();
}
