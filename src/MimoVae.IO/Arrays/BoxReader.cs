using System.Numerics;

namespace MimoVae.IO;

/// <summary>Reads rectangular parts of one open array. Axes are in storage order: the last varies fastest.</summary>
internal abstract class BoxReader : IDisposable
{
    /// <summary>
    /// Fills the destination with the box's values in storage order; a complex value takes two places.
    /// </summary>
    public abstract void Read<T>(long[] start, int[] count, Span<T> destination)
        where T : unmanaged, INumberBase<T>;

    public abstract void Dispose();
}
