using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Computes a capture's covariance again in double precision, for noise that lies below single precision's rounding.</summary>
internal sealed class ExactCovariance(int elements)
{
    /// <summary>The number of snapshots that are taken at a time.</summary>
    private const int Block = 128;

    /// <summary>Conjugated samples, an element to a row.</summary>
    private readonly PreciseRows _block = new(elements, Block);

    /// <summary>Writes the unwhitened R of the samples from which a capture was loaded.</summary>
    public void Compute(ReadOnlySpan<Complex32> samples, CaptureCovariance capture, PreciseRows result)
    {
        int snapshots = samples.Length / elements;
        double factor = capture.Scale / Math.Sqrt(snapshots);
        result.Clear();
        for (int first = 0; first < snapshots; first += Block)
        {
            _block.Clear();
            for (int n = 0; n < elements; n++)
            {
                int count = Math.Min(Block, snapshots - first);
                LoadRow(n, samples.Slice((n * snapshots) + first, count), factor * capture.Weights.Values[n]);
                for (int other = 0; other <= n; other++)
                {
                    result[n, other] += PreciseRows.InnerProduct(_block, n, _block, other);
                    result[other, n] = Complex.Conjugate(result[n, other]);
                }
            }
        }
    }

    private void LoadRow(int element, ReadOnlySpan<Complex32> samples, double factor)
    {
        Span<double> real = _block.Real(element);
        Span<double> imaginary = _block.Imaginary(element);
        for (int m = 0; m < samples.Length; m++)
        {
            real[m] = factor * samples[m].Real;
            imaginary[m] = -factor * samples[m].Imaginary;
        }
    }
}
