namespace MimoVae.Inference;

/// <summary>The working memory of <see cref="Kernels.Filter"/>. It does not depend on the number of snapshots.</summary>
internal sealed class FilterBuffers(int elements, int mostFilters)
{
    /// <summary>The number of floats of each element that are filtered at a time.</summary>
    public const int Block = 256;

    /// <summary>Two rows for each filter: the interleaved samples weighted by its real parts, and by its imaginary parts.</summary>
    public FloatRows Products { get; } = new(2 * mostFilters, Block);

    /// <summary>A padded copy of a capture whose elements have less than one vector of samples each.</summary>
    public FloatRows ShortCapture { get; } = new(elements, FloatRows.Alignment);
}
