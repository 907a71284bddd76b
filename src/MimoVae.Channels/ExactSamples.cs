using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Compares samples exactly. <see cref="Complex32.Equals(Complex32)"/> does not: to it, 1e-7 equals zero.</summary>
internal static class ExactSamples
{
    public static bool AreAllZero(ReadOnlySpan<Complex32> samples) => !Parts(samples).ContainsAnyExcept(0f);

    public static bool AreEqual(ReadOnlySpan<Complex32> first, ReadOnlySpan<Complex32> second) =>
        Parts(first).SequenceEqual(Parts(second));

    private static ReadOnlySpan<float> Parts(ReadOnlySpan<Complex32> samples) => MemoryMarshal.Cast<Complex32, float>(samples);
}
