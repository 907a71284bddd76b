using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Turns a capture's snapshots into gains.</summary>
internal sealed class GainFilter(int elements, int mostSources, FastNoise noise, Kernels kernels)
{
    private readonly FilterBuffers _buffers = new(elements, mostSources);

    /// <summary>A·G, a source to a row.</summary>
    private readonly ComplexRows _filters = new(mostSources, elements);

    /// <summary>c in the samples' units, K×1.</summary>
    private readonly SmallMatrix _offset = new(mostSources, 1);

    /// <param name="samples">The capture.</param>
    /// <param name="capture">Its covariance, at whose scale the map is.</param>
    /// <param name="steering">A, a source to a row.</param>
    /// <param name="weights">The map to apply.</param>
    /// <param name="gains">Receives the gains, source by source.</param>
    public void Apply(
        ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in ComplexRows steering, GainWeights weights,
        Span<Complex32> gains)
    {
        ComplexRows filters = _filters.Take(weights.Weights.Columns);
        kernels.Combine(steering, weights.Weights, filters);
        capture.Weights.Apply(filters);
        noise.Unwhiten(filters);
        _offset.SetScaled(1 / capture.Scale, weights.Offset);
        kernels.Filter(samples, elements, filters, _offset, _buffers, gains);
    }
}
