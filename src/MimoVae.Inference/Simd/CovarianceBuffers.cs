namespace MimoVae.Inference;

/// <summary>The working memory of <see cref="Kernels.SumCovariance"/>. It does not depend on the number of snapshots.</summary>
internal sealed class CovarianceBuffers
{
    /// <summary>The number of snapshots that are taken at a time.</summary>
    public const int Block = 64;

    public CovarianceBuffers(int elements)
    {
        // The margin keeps long rows off the same cache sets when N is a power of two.
        int margin = elements >= 128 ? FloatRows.Alignment : 0;
        Mixed = new(2 * Block, elements, margin);
        MixedSums = new(2, elements);
        Scaled = new(elements, 2 * Block);
        Packed = new(elements, elements, margin);
        PackedColumns = new(FloatRows.Alignment, elements, margin);
    }

    /// <summary>Two rows for each snapshot of a block: re − im and re + im.</summary>
    public FloatRows Mixed { get; }

    /// <summary>The sums of those two rows over all the snapshots.</summary>
    public FloatRows MixedSums { get; }

    /// <summary>M·(Re R + Im R), N×N. Re R is symmetric and Im R antisymmetric, so their sum holds both.</summary>
    public FloatRows Packed { get; }

    /// <summary>A few columns of <see cref="Packed"/>, as rows.</summary>
    public FloatRows PackedColumns { get; }

    /// <summary>A block of samples times a scale, an element to a row.</summary>
    public FloatRows Scaled { get; }
}
