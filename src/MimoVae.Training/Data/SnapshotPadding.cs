using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Training;

/// <summary>
/// Lengthens a capture from M to M′ snapshots with the same mean snapshot ȳ and covariance, which gives the same ELBO
/// per snapshot: Y′ = ȳ·1ᵀ + √(M′/M)·[Y − ȳ·1ᵀ, 0]. This lets captures of mixed lengths share a batch.
/// </summary>
internal static class SnapshotPadding
{
    public static Capture Pad(Capture capture, int snapshots)
    {
        if (capture.Snapshots == snapshots)
        {
            return capture;
        }

        double stretch = Math.Sqrt((double)snapshots / capture.Snapshots);
        var padded = new Complex32[capture.Elements * snapshots];
        for (int n = 0; n < capture.Elements; n++)
        {
            ReadOnlySpan<Complex32> row = capture.Samples.Slice(n * capture.Snapshots, capture.Snapshots);
            Complex mean = Mean(row);
            for (int m = 0; m < snapshots; m++)
            {
                Complex deviation = m < row.Length ? row[m].ToComplex() - mean : Complex.Zero;
                padded[(n * snapshots) + m] = (Complex32)(mean + (stretch * deviation));
            }
        }

        return new Capture(padded, capture.Elements, snapshots);
    }

    private static Complex Mean(ReadOnlySpan<Complex32> row)
    {
        Complex sum = Complex.Zero;
        foreach (Complex32 sample in row)
        {
            sum += sample.ToComplex();
        }

        return sum / row.Length;
    }
}
