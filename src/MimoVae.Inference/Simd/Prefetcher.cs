using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using MathNet.Numerics;

namespace MimoVae.Inference;

/// <summary>Asks for a capture's samples before they are needed. Only x86 has an instruction for that.</summary>
internal static unsafe class Prefetcher
{
    /// <summary>One cache line in eight is enough to start the processor's own fetching, and more only fill its queue.</summary>
    private const int SamplesApart = 64;

    /// <summary>Later samples of a large capture would arrive long before they are read.</summary>
    private const int MostSamples = 2048;

    public static void Request(ReadOnlySpan<Complex32> samples)
    {
        int count = Sse.IsSupported ? Math.Min(samples.Length, MostSamples) : 0;

        // Pinning the span itself would make the address wait for its length, which may still be on its way from memory.
        fixed (Complex32* first = &MemoryMarshal.GetReference(samples))
        {
            for (int i = 0; i < count; i += SamplesApart)
            {
                Sse.Prefetch0(first + i);
            }
        }
    }
}
