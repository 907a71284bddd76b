using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MimoVae.Inference;

/// <summary>
/// A zeroed, pinned matrix of floats whose rows start on cache lines and are padded to whole vectors of the widest kind,
/// so that no kernel needs a tail loop. Its pointers and spans hold for as long as this object is reachable.
/// </summary>
internal sealed unsafe class FloatRows
{
    /// <summary>The floats in a cache line, and in the widest vector.</summary>
    public const int Alignment = 16;

    private const int AlignmentInBytes = Alignment * sizeof(float);

    private readonly float[] _storage;

    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns, before padding.</param>
    /// <param name="margin">Zeros that may be read before and after each row.</param>
    public FloatRows(int rows, int columns, int margin = 0)
    {
        Rows = rows;
        Columns = Pad(columns);
        Margin = Pad(margin);
        Stride = Columns + Margin;

        // One spare line allows for the alignment, and another for a vector that starts inside the last row.
        _storage = GC.AllocateArray<float>(checked((rows * Stride) + Margin + (2 * Alignment)), pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_storage, 0);
        Data = (float*)((address + AlignmentInBytes - 1) & -AlignmentInBytes) + Margin;
    }

    public int Rows { get; }

    /// <summary>The padded number of columns.</summary>
    public int Columns { get; }

    public int Margin { get; }

    public int Stride { get; }

    /// <summary>The first row, for the kernels.</summary>
    public float* Data { get; }

    /// <summary>A row with its padding.</summary>
    public Span<float> this[int row] => new(Pointer(row), Columns);

    public static int Pad(int count) => (count + Alignment - 1) & -Alignment;

    /// <summary>A row, for the kernels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* Pointer(int row)
    {
        Debug.Assert((uint)row < (uint)Rows);
        return Data + ((nint)row * Stride);
    }

    /// <summary>A row as whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Lanes<T>(int row)
        where T : unmanaged, ILanes<T> => new(Pointer(row), (int)((uint)Columns / (uint)T.Count));
}
