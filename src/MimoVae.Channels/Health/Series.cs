using System.Numerics;

namespace MimoVae.Channels;

/// <summary>Sums over series of samples.</summary>
internal static class Series
{
    /// <summary>Σ first[m]·conj(second[m]), over the length of the first.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second) =>
        NarrowMatrix.Dot(second[..first.Length], first);
}
