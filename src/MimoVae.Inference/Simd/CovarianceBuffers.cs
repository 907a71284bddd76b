namespace MimoVae.Inference;

/// <summary>The working memory of <see cref="Kernels.Covariance"/>. It does not depend on the number of snapshots.</summary>
internal sealed class CovarianceBuffers
{
    /// <summary>The number of snapshots that are taken at a time.</summary>
    public const int Block = 64;

    public CovarianceBuffers(int elements)
    {
        // The margin keeps long rows off the same cache sets when N is a power of two.
        int margin = elements >= 128 ? FloatRows.Alignment : 0;
        Parts = new(2 * Block, elements, margin);
        Mixed = new(2 * Block, elements, margin);
        Packed = new(elements, elements, margin);
        PackedColumns = new(FloatRows.Alignment, elements, margin);
    }

    /// <summary>Two rows for each snapshot: re and im.</summary>
    public FloatRows Parts { get; }

    /// <summary>Two rows for each snapshot: re + im and im − re.</summary>
    public FloatRows Mixed { get; }

    /// <summary>M·(Re R + Im R), N×N. Re R is symmetric and Im R antisymmetric, so their sum holds both.</summary>
    public FloatRows Packed { get; }

    /// <summary>A few columns of <see cref="Packed"/>, as rows.</summary>
    public FloatRows PackedColumns { get; }
}
