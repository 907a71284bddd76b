using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Samples that wait in one unbroken span. The buffer grows with what arrives, not with what is announced.</summary>
internal sealed class SampleQueue
{
    private Complex32[] _buffer = [];
    private int _start;

    public int Count { get; private set; }

    public ReadOnlySpan<Complex32> Samples => _buffer.AsSpan(_start, Count);

    public void Add(ReadOnlySpan<Complex32> samples) => samples.CopyTo(Extend(samples.Length));

    /// <summary>Adds room at the end, which the caller fills.</summary>
    public Span<Complex32> Extend(int count)
    {
        int needed = Count + count;
        if (_start + needed > _buffer.Length)
        {
            Complex32[] target = needed > _buffer.Length ? new Complex32[Math.Max(needed, 2 * Count)] : _buffer;
            Samples.CopyTo(target);
            _buffer = target;
            _start = 0;
        }

        Span<Complex32> room = _buffer.AsSpan(_start + Count, count);
        Count = needed;
        return room;
    }

    public void Remove(int count)
    {
        Count -= count;
        _start = Count == 0 ? 0 : _start + count;
    }

    public void Clear() => Remove(Count);
}
