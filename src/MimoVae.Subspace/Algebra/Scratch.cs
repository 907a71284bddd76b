using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MimoVae.Subspace;

/// <summary>
/// Each thread's working memory, handed out like a stack. What is taken inside a <see cref="Scope"/> is given back when
/// that scope ends, and must not be used after it. Outside any scope the memory comes from the heap, and so it lasts.
/// </summary>
internal sealed class Scratch
{
    /// <summary>A thread keeps at most this many numbers, which are 8 MB. A call that needs more takes the rest from the heap.</summary>
    public const int Limit = 1 << 20;

    private const int FirstSize = 1 << 13;

    /// <summary>The numbers in a cache line. A vector that straddles two lines is slower to load and to store.</summary>
    private const int Line = 8;

    [ThreadStatic]
    private static Scratch? s_ofThread;

    private double[] _buffer = [];
    private int _firstAligned;
    private int _capacity;
    private int _used;
    private int _openScopes;

    public static Scope Open() => new(s_ofThread ??= new Scratch());

    /// <summary>This many zeros.</summary>
    public static ArraySegment<double> Take(int count)
    {
        Scratch? scratch = s_ofThread;
        bool fits = scratch is { _openScopes: > 0 } && count <= Limit - scratch._used;
        return fits ? scratch!.Push(count) : new double[count];
    }

    /// <summary>This many zeros of a type that is made of doubles, such as <see cref="Complex"/>.</summary>
    public static Span<T> Take<T>(int count)
        where T : unmanaged
    {
        int numbersInOne = Unsafe.SizeOf<T>() / sizeof(double);
        return MemoryMarshal.Cast<double, T>(Take(count * numbersInOne).AsSpan());
    }

    private ArraySegment<double> Push(int count)
    {
        int start = _used;
        _used += (count + Line - 1) / Line * Line;
        if (_used > _capacity)
        {
            Grow();
        }

        var taken = new ArraySegment<double>(_buffer, _firstAligned + start, count);
        taken.AsSpan().Clear();
        return taken;
    }

    /// <summary>Nothing is copied: what was taken before stays in the old buffer, which lives as long as it is used.</summary>
    private void Grow()
    {
        _capacity = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(_used, FirstSize));
        _buffer = GC.AllocateUninitializedArray<double>(_capacity + Line, pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_buffer, 0);
        _firstAligned = (int)(-address / sizeof(double)) & (Line - 1);
    }

    internal readonly ref struct Scope
    {
        private readonly Scratch _scratch;
        private readonly int _usedBefore;

        public Scope(Scratch scratch)
        {
            _scratch = scratch;
            _usedBefore = scratch._used;
            scratch._openScopes++;
        }

        public void Dispose()
        {
            _scratch._used = _usedBefore;
            _scratch._openScopes--;
        }
    }
}
