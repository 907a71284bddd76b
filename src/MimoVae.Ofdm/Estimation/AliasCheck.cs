using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace MimoVae.Ofdm;

/// <summary>
/// A path beyond the grid's latest delay looks exactly like an early one. What can be seen is a channel that has not
/// died away by then, so this measures the share of its power in the last delays.
/// </summary>
internal static class AliasCheck
{
    /// <summary>
    /// The last delays, as shares of the period. The very last are left out, since the earliest paths spill into them.
    /// </summary>
    private const double LateFrom = 0.7;
    private const double LateUntil = 0.97;

    /// <summary>
    /// A path at the delay 0 spills over this many times the delay resolution, which matters if the pilots are few.
    /// </summary>
    private const double Spill = 2.5;

    /// <summary>A channel that fills the period evenly has a quarter of its power there.</summary>
    private const double LargestLateShare = 0.02;

    /// <summary>
    /// An entry counts from this many times the noise's power, which noise alone reaches in 6 of a million.
    /// </summary>
    private const float SignificantLevel = 12;

    /// <summary>
    /// It must also be within 25 dB of the peak, since a real receiver's ripple spreads paths below that over all
    /// delays.
    /// </summary>
    private const float LeastShareOfPeak = 0.003f;

    /// <param name="grid">The map's grid.</param>
    /// <param name="powers">The map of <see cref="NoiseMeter"/>.</param>
    /// <param name="noise">The noise's power in an entry.</param>
    public static bool MayAlias(MapGrid grid, ReadOnlySpan<float> powers, double noise)
    {
        float level = Math.Max(
            (float)(SignificantLevel * noise), LeastShareOfPeak * TensorPrimitives.MaxNumber(powers));
        double until = Math.Min(LateUntil, 1 + OfdmGrid.EarlyShare - (Spill / grid.Comb.Teeth));
        int start = (int)(LateFrom * grid.Delays) * grid.Columns;
        int end = (int)(until * grid.Delays) * grid.Columns;
        double lateExcess = Excess(powers[start..end], level);
        return lateExcess > level && lateExcess > LargestLateShare * Excess(powers, level);
    }

    private static double Excess(ReadOnlySpan<float> powers, float level)
    {
        Vector<float> sums = default;
        foreach (Vector<float> power in MemoryMarshal.Cast<float, Vector<float>>(powers))
        {
            sums += Vector.MaxNative(power - new Vector<float>(level), default);
        }

        return Vector.Sum(sums);
    }
}
