using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Sums over samples, in double precision.</summary>
internal static class SampleSums
{
    /// <summary>Σ a·conj(b).</summary>
    public static Complex Inner(ReadOnlySpan<Complex32> a, ReadOnlySpan<Complex32> b)
    {
        Complex sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i].ToComplex() * Complex.Conjugate(b[i].ToComplex());
        }

        return sum;
    }

    /// <summary>Σ |a|².</summary>
    public static double Energy(ReadOnlySpan<Complex32> a) => RecordingLevels.Energy(a);

    /// <summary>The inner product of the two at unit energy.</summary>
    public static Complex Correlation(ReadOnlySpan<Complex32> a, ReadOnlySpan<Complex32> b) =>
        Inner(a, b) / Math.Sqrt(Energy(a) * Energy(b));
}
