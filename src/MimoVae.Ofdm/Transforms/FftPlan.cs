using System.Numerics;

namespace MimoVae.Ofdm;

/// <summary>The passes and twiddle factors of an FFT whose length is 2ᵏ or 3·2ᵏ. Immutable.</summary>
internal sealed class FftPlan
{
    /// <summary>Plans the shortest such FFT with at least this many points.</summary>
    public FftPlan(int leastLength)
    {
        int powerOfTwo = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(8, leastLength));
        int threeQuarters = 3 * powerOfTwo / 4;
        Length = threeQuarters >= leastLength ? threeQuarters : powerOfTwo;

        var radices = new List<int>();
        for (int left = Length; left > 1; left /= radices[^1])
        {
            radices.Add(left % 4 == 0 ? 4 : left % 3 == 0 ? 3 : 2);
        }

        Radices = [.. radices];
        Cosines = [.. Enumerable.Range(0, Length).Select(k => (float)double.CosPi(-2.0 * k / Length))];
        Sines = [.. Enumerable.Range(0, Length).Select(k => (float)double.SinPi(-2.0 * k / Length))];
    }

    public int Length { get; }

    public int[] Radices { get; }

    /// <summary>The real part of exp(−j·2π·k/Length).</summary>
    public float[] Cosines { get; }

    /// <summary>The imaginary part of exp(−j·2π·k/Length).</summary>
    public float[] Sines { get; }
}
