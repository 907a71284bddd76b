using CsCheck;

namespace MimoVae.Tests;

internal static class Seeded
{
    /// <summary>Checks a property on the same cases in every run. CsCheck's own seed fixes only the first case.</summary>
    public static void Check<T>(Gen<T> generator, int cases, Action<T> property)
    {
        var random = new PCG(1, 20);
        for (int i = 0; i < cases; i++)
        {
            property(generator.Generate(random, null, out _));
        }
    }
}
