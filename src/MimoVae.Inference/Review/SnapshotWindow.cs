using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Gives a few beams' outputs over a capture's first snapshots, for the tests that a covariance cannot answer.</summary>
internal sealed class SnapshotWindow(int elements, FastNoise noise, Kernels kernels)
{
    public const int MostBeams = 4;

    /// <summary>Enough to measure a correlation over a hundred snapshots, while the time does not grow with the capture.</summary>
    public const int MostSnapshots = 1024;

    private readonly Complex32[] _samples = new Complex32[elements * MostSnapshots];
    private readonly Complex32[] _outputs = new Complex32[MostBeams * MostSnapshots];
    private readonly FilterBuffers _buffers = new(elements, MostBeams);
    private readonly SmallMatrix _noOffsets = new(MostBeams, 1);

    /// <summary>The outputs fᴴ·y, beam by beam and at the covariance's scale. They hold until the next call.</summary>
    /// <param name="samples">The capture.</param>
    /// <param name="capture">Its covariance.</param>
    /// <param name="beams">The beams f for whitened snapshots. They are overwritten.</param>
    public ReadOnlySpan<Complex32> Listen(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, in ComplexRows beams)
    {
        int snapshots = samples.Length / elements;
        int length = Math.Min(snapshots, MostSnapshots);
        for (int n = 0; n < elements; n++)
        {
            samples.Slice(n * snapshots, length).CopyTo(_samples.AsSpan(n * length));
        }

        Span<Complex32> outputs = _outputs.AsSpan(0, beams.Rows * length);
        capture.Weights.Apply(beams);
        noise.Unwhiten(beams);
        kernels.Filter(_samples.AsSpan(0, elements * length), elements, beams, _noOffsets, _buffers, outputs);
        foreach (ref Complex32 output in outputs)
        {
            output *= (float)capture.Scale;
        }

        return outputs;
    }
}
