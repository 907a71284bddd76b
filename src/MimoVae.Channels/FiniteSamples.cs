using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Finds NaN and infinity among samples.</summary>
internal static class FiniteSamples
{
    /// <summary>The index of the first sample that is NaN or infinite, or −1.</summary>
    public static int FirstFault(ReadOnlySpan<Complex32> samples)
    {
        // A number is not finite if all the bits of its exponent are set.
        var exponent = new Vector<int>(BitConverter.SingleToInt32Bits(float.PositiveInfinity));
        ReadOnlySpan<Vector<int>> vectors = MemoryMarshal.Cast<Complex32, Vector<int>>(samples);
        Vector<int> largest = default;
        foreach (Vector<int> bits in vectors)
        {
            largest = Vector.Max(largest, bits & exponent);
        }

        int knownFinite = Vector.EqualsAny(largest, exponent) ? 0 : vectors.Length * Vector<int>.Count / 2;
        for (int i = knownFinite; i < samples.Length; i++)
        {
            if (!float.IsFinite(samples[i].Real) || !float.IsFinite(samples[i].Imaginary))
            {
                return i;
            }
        }

        return -1;
    }
}
