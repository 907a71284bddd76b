using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Vectorised passes over raw samples.</summary>
internal static class SampleSpans
{
    public static bool AreAllZeros(ReadOnlySpan<Complex32> samples) => !MemoryMarshal.Cast<Complex32, float>(samples).ContainsAnyExcept(0f);

    /// <summary>Writes each sample less a constant.</summary>
    public static void Subtract(ReadOnlySpan<Complex32> samples, Complex32 offset, Span<Complex32> result)
    {
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<Complex32, Vector<float>>(samples);
        Span<Vector<float>> to = MemoryMarshal.Cast<Complex32, Vector<float>>(result);

        // A complex sample is as wide as a long, so this repeats the pair across the vector.
        Vector<float> offsets = Vector.AsVectorSingle(new Vector<long>(Unsafe.BitCast<Complex32, long>(offset)));
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = from[i] - offsets;
        }

        for (int i = from.Length * Vector<long>.Count; i < samples.Length; i++)
        {
            result[i] = samples[i] - offset;
        }
    }
}
