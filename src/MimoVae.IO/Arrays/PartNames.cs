namespace MimoVae.IO;

/// <summary>Recognises the names that people give the two parts of a complex number.</summary>
internal static class PartNames
{
    public static bool AreRealAndImaginary(string first, string second) => (first.ToUpperInvariant(), second.ToUpperInvariant())
        is ("R", "I") or ("I", "Q") or ("RE", "IM") or ("REAL", "IMAG") or ("REAL", "IMAGINARY");
}
