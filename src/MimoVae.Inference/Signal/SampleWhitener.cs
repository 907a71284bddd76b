using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Inference;

/// <summary>Whitens a short capture's samples, which takes fewer steps than whitening its covariance.</summary>
/// <param name="whitener">W, lower triangular.</param>
/// <param name="kernels">The thread's kernels.</param>
internal sealed class SampleWhitener(Matrix<Complex> whitener, Kernels kernels)
{
    /// <summary>W·Y takes 2·N²·M multiplications, and W·R·Wᴴ takes 6·N³.</summary>
    private const int MostSnapshotsPerElement = 2;

    /// <summary>This many filters fill the product's tile.</summary>
    private const int RowsAtOnce = 3;

    private readonly int _elements = whitener.RowCount;

    /// <summary>The conjugates of W's rows, since a filter is conjugated as it is applied.</summary>
    private readonly ComplexRows _filters = ComplexRows.From(whitener.Conjugate());
    private readonly SmallMatrix _noOffsets = new(RowsAtOnce, 1);
    private readonly FilterBuffers _buffers = new(whitener.RowCount, RowsAtOnce);
    private readonly Complex32[] _whitened = new Complex32[MostSnapshotsPerElement * whitener.RowCount * whitener.RowCount];

    public bool Serves(ReadOnlySpan<Complex32> samples) => samples.Length <= _whitened.Length;

    /// <summary>W·Y. It holds until the next call.</summary>
    public ReadOnlySpan<Complex32> Whiten(ReadOnlySpan<Complex32> samples)
    {
        int snapshots = samples.Length / _elements;
        for (int end = _elements; end > 0; end -= RowsAtOnce)
        {
            // These rows of W are zero from column `end` on.
            int first = Math.Max(0, end - RowsAtOnce);
            ComplexRows filters = _filters.Slice(first, end - first);
            kernels.Filter(samples[..(end * snapshots)], end, filters, _noOffsets, _buffers, _whitened.AsSpan(first * snapshots));
        }

        return _whitened.AsSpan(0, samples.Length);
    }
}
