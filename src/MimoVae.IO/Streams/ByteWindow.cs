using System.Buffers;

namespace MimoVae.IO;

/// <summary>The next bytes of a stream that can be read only once, in a buffer of fixed size. It leaves the stream open.</summary>
internal sealed class ByteWindow(Stream stream, CancellationToken cancellation) : IDisposable
{
    /// <summary>Small enough to stay in the processor's cache between being read and being filtered.</summary>
    public const int Capacity = 1 << 18;

    private readonly byte[] _buffer = ArrayPool<byte>.Shared.Rent(Capacity);
    private int _start;
    private int _end;

    /// <summary>The bytes that have arrived and were not passed yet.</summary>
    public ReadOnlySpan<byte> Span => _buffer.AsSpan(_start.._end);

    /// <summary>The bytes that were passed.</summary>
    public long Position { get; private set; }

    public bool HasEnded { get; private set; }

    /// <summary>Waits until <see cref="Span"/> holds so many bytes. Returns false if the stream ends first.</summary>
    public bool Fill(int count)
    {
        while (_end - _start < count && !HasEnded)
        {
            cancellation.ThrowIfCancellationRequested();
            if (_start > 0)
            {
                Span.CopyTo(_buffer);
                _end -= _start;
                _start = 0;
            }

            int read = stream.Read(_buffer, _end, Capacity - _end);
            _end += read;
            HasEnded = read == 0;
        }

        return _end - _start >= count;
    }

    public void Advance(int count)
    {
        _start += count;
        Position += count;
    }

    /// <summary>Passes over any number of bytes. Returns false if the stream ends first.</summary>
    public bool Skip(long count)
    {
        long target = Position + count;
        while (Position < target && Fill(1))
        {
            Advance((int)Math.Min(target - Position, Span.Length));
        }

        return Position == target;
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(_buffer);
}
