using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Starts loading a capture's samples into the cache. It does so on x86 alone.</summary>
internal static unsafe class Prefetcher
{
    /// <summary>One cache line in eight is enough to start the processor's own fetching, and more only fill its queue.</summary>
    private const int SamplesApart = 64;

    /// <summary>Later samples of a large capture would arrive long before they are read.</summary>
    private const int MostSamples = 2048;

    public static void Request(ReadOnlySpan<Complex32> samples)
    {
        int count = Sse.IsSupported ? Math.Min(samples.Length, MostSamples) : 0;

        // Pinning the span itself would first wait for its length, which lies in the array's header and may not be cached either.
        fixed (Complex32* first = &MemoryMarshal.GetReference(samples))
        {
            for (int i = 0; i < count; i += SamplesApart)
            {
                Sse.Prefetch0(first + i);
            }
        }
    }
}
