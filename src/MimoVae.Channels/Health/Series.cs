using System.Numerics;

namespace MimoVae.Channels;

/// <summary>Sums over series of samples.</summary>
internal static class Series
{
    /// <summary>Σ first[m]·conj(second[m]), over the length of the first.</summary>
    public static Complex Inner(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second)
    {
        double real = 0;
        double imaginary = 0;
        for (int m = 0; m < first.Length; m++)
        {
            Complex a = first[m];
            Complex b = second[m];
            real += (a.Real * b.Real) + (a.Imaginary * b.Imaginary);
            imaginary += (a.Imaginary * b.Real) - (a.Real * b.Imaginary);
        }

        return new Complex(real, imaginary);
    }
}
