using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The SIMD form of <see cref="NoiseShape"/>. It whitens a capture on its way in, and undoes that for the gains' filters on
/// their way out. Everything between the two takes the noise as white.
/// </summary>
internal sealed class FastNoise
{
    private const int RowsAtOnce = 3;

    private readonly Kernels _kernels;

    /// <summary>The rows of the whitener W.</summary>
    private readonly ComplexRows _rows;

    /// <summary>The columns of W.</summary>
    private readonly ComplexRows _columns;
    private readonly ComplexRows _halfWhitened;

    public FastNoise(NoiseShape definition, Kernels kernels)
    {
        _kernels = kernels;
        IsWhite = definition.Whitener is null;
        if (definition.Whitener is { } whitener)
        {
            _rows = ComplexRows.From(whitener);
            _columns = ComplexRows.From(whitener.Transpose());
            _halfWhitened = new(whitener.RowCount, whitener.RowCount);
            Samples = new(whitener, kernels);
        }
    }

    public bool IsWhite { get; }

    /// <summary>The quicker way in for a short capture; null if the noise is white.</summary>
    public SampleWhitener? Samples { get; }

    /// <summary>Replaces R by W·R·Wᴴ, and the mean snapshot ȳ by W·ȳ. The noise must not be white.</summary>
    public void Whiten(in ComplexRows covariance, in ComplexRows mean)
    {
        // W is lower triangular, so each few rows of it need only the first rows of R.
        for (int first = 0; first < _rows.Rows; first += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, _rows.Rows - first);
            _kernels.Multiply(_rows.Slice(first, count), covariance.Take(first + count), _halfWhitened.Slice(first, count));
        }

        _kernels.MultiplyByConjugate(_halfWhitened, _columns, covariance);
        _kernels.Multiply(mean, _columns, mean);
    }

    /// <summary>Replaces each filter f for whitened snapshots by Wᴴ·f, which does the same to the raw ones.</summary>
    public void Unwhiten(in ComplexRows filters)
    {
        if (!IsWhite)
        {
            _kernels.MultiplyByConjugate(filters, _rows, filters);
        }
    }
}
