using System.Runtime.InteropServices;
using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>
/// Writes OFDM captures to a single-precision .npy file of any layout. The file appears only on <see cref="Commit"/>.
/// </summary>
internal sealed class OfdmWriter : IDisposable
{
    /// <summary>
    /// Captures stream to the disk if theirs is the first axis. Otherwise they wait in memory, up to this many floats.
    /// </summary>
    private const long MostFloatsInMemory = 1L << 28;

    private readonly OfdmFileShape _shape;
    private readonly OfdmLayout _blockLayout;
    private readonly int _capturesPerBlock;
    private readonly float[] _block;
    private readonly AtomicFile _file;
    private int _written;

    public OfdmWriter(string path, OfdmFileShape shape)
    {
        if (!string.Equals(Path.GetExtension(path), ".npy", StringComparison.OrdinalIgnoreCase))
        {
            throw new ArgumentException(
                $"Channels are written as a NumPy array, so the name must end in .npy; got '{path}'.", nameof(path));
        }

        _shape = shape;
        _capturesPerBlock = shape.Layout.Axes[0] == OfdmAxis.Capture ? 1 : shape.Captures;
        if ((long)_capturesPerBlock * shape.FloatsPerCapture > MostFloatsInMemory)
        {
            throw new ArgumentException(
                $"'{path}' would not fit in memory with the layout {shape.Layout}. "
                + "Split the input, or make capture its first axis.");
        }

        _blockLayout = shape.Layout.WithCaptures(_capturesPerBlock);
        _block = new float[_capturesPerBlock * shape.FloatsPerCapture];
        _file = new AtomicFile(path);
        string byteOrder = BitConverter.IsLittleEndian ? "<" : ">";
        NpyHeader.Write(
            _file.Stream, byteOrder + (shape.Layout.Axes.Contains(OfdmAxis.Iq) ? "f4" : "c8"), shape.Layout.Shape);
    }

    /// <summary>Appends a capture, or NaN in place of a skipped one.</summary>
    public void Write(OfdmCapture? capture)
    {
        _shape.Insert(capture, _block, _blockLayout, _written % _capturesPerBlock);
        _written++;
        if (_written % _capturesPerBlock == 0)
        {
            _file.Stream.Write(MemoryMarshal.AsBytes(_block.AsSpan()));
        }
    }

    public void Commit()
    {
        if (_written != _shape.Captures)
        {
            throw new InvalidOperationException(
                $"The file's header promises {_shape.Captures} captures, and {_written} were written.");
        }

        _file.Commit();
    }

    public void Dispose() => _file.Dispose();
}
