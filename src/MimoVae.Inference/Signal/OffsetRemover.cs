using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Takes a calibration's DC offsets off the samples. It allocates only for a capture that is longer than any before it.</summary>
internal sealed class OffsetRemover(ArrayCalibration? calibration)
{
    private Complex32[] _buffer = [];

    /// <summary>The samples without the offsets. They hold until the next call.</summary>
    public ReadOnlySpan<Complex32> Remove(ReadOnlySpan<Complex32> samples)
    {
        if (calibration?.Offsets is null)
        {
            return samples;
        }

        if (_buffer.Length < samples.Length)
        {
            _buffer = new Complex32[samples.Length];
        }

        Span<Complex32> result = _buffer.AsSpan(0, samples.Length);
        calibration.RemoveOffsets(samples, result);
        return result;
    }
}
