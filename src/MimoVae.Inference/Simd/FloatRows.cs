using System.Runtime.InteropServices;

namespace MimoVae.Inference;

/// <summary>
/// A zeroed, pinned matrix of floats whose rows start on cache lines and are padded to whole vectors of the widest kind,
/// so that no kernel needs a tail loop. Its pointers hold for as long as this object is reachable.
/// </summary>
internal sealed unsafe class FloatRows
{
    public const int Alignment = 16;

    private readonly float[] _storage;

    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns, before padding.</param>
    /// <param name="margin">Zeros that may be read before and after each row.</param>
    public FloatRows(int rows, int columns, int margin = 0)
    {
        Columns = Pad(columns);
        Stride = Columns + Pad(margin);
        _storage = GC.AllocateArray<float>(checked((rows * Stride) + Pad(margin) + (2 * Alignment)), pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_storage, 0);
        Data = (float*)((address + 63) & ~63) + Pad(margin);
    }

    public float* Data { get; }

    /// <summary>The padded number of columns.</summary>
    public int Columns { get; }

    public int Stride { get; }

    public float* this[int row] => Data + ((nint)row * Stride);

    public static int Pad(int count) => (count + Alignment - 1) & -Alignment;

    public Span<float> Span(int row = 0) => new(this[row], Columns);
}
