using CsCheck;

namespace MimoVae.Tests;

internal static class Seeded
{
    /// <summary>Checks a property on the same inputs in every run. CsCheck's own seed fixes only the first of them.</summary>
    public static void Check<T>(Gen<T> inputs, Action<T> property, int iterations = 100)
    {
        for (int i = 0; i < iterations; i++)
        {
            inputs.Sample(property, seed: new PCG(1, 0x9E3779B97F4A7C15UL * (ulong)(i + 1)).ToString(), iter: 1, threads: 1);
        }
    }
}
