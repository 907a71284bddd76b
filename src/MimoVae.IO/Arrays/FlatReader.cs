using System.Numerics;
using System.Runtime.InteropServices;

namespace MimoVae.IO;

/// <summary>
/// Reads boxes from an array whose values follow one another, by splitting each box into unbroken runs.
/// </summary>
internal abstract class FlatReader(NumericArray array) : BoxReader
{
    private const int BufferBytes = 1 << 16;

    private readonly long[] _shape = array.StorageShape;
    private readonly byte[] _buffer = new byte[BufferBytes];

    protected int Parts { get; } = array.Parts;

    public sealed override void Read<T>(long[] start, int[] count, Span<T> destination)
    {
        long[] strides = Axes.Strides(_shape);
        int outer = _shape.Length;
        int run = 1;
        while (outer > 0)
        {
            run *= count[--outer];
            if (count[outer] != _shape[outer])
            {
                break;
            }
        }

        long first = start.Select((index, axis) => index * strides[axis]).Sum();
        int written = 0;
        foreach (long offset in Axes.Offsets(count[..outer], strides[..outer]))
        {
            ReadRun(first + offset, destination.Slice(written, run * Parts));
            written += run * Parts;
        }
    }

    /// <summary>Fills the destination from the value at this position in storage order.</summary>
    protected abstract void ReadRun<T>(long first, Span<T> destination)
        where T : unmanaged, INumberBase<T>;

    /// <summary>Reads numbers that follow one another in a stream into every <paramref name="step"/>th place.</summary>
    protected void ReadNumbers<T>(Stream stream, long position, NumberType type, Span<T> destination, int step = 1)
        where T : unmanaged, INumberBase<T>
    {
        if (position > stream.Length)
        {
            throw FileError.Truncated(array.Path);
        }

        stream.Position = position;
        if (typeof(T) == typeof(float) && type == NumberType.NativeFloat32 && step == 1 && destination.Length <= int.MaxValue / type.Size)
        {
            stream.Fill(MemoryMarshal.AsBytes(destination), array.Path);
            return;
        }

        int total = (destination.Length + step - 1) / step;
        int perBuffer = BufferBytes / type.Size;
        for (int done = 0; done < total; done += perBuffer)
        {
            int count = Math.Min(total - done, perBuffer);
            Span<byte> bytes = _buffer.AsSpan(0, count * type.Size);
            stream.Fill(bytes, array.Path);
            type.Decode(bytes, type.Size, destination[(done * step)..], step, count);
        }
    }
}
