using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>Copies between views of complex vectors.</summary>
internal static class ComplexRowsCopy
{
    /// <summary>Copies vectors to others of the same number and length.</summary>
    public static void CopyTo(this ComplexRows source, in ComplexRows target)
    {
        for (int row = 0; row < source.Rows; row++)
        {
            source.Real(row).CopyTo(target.Real(row));
            source.Imaginary(row).CopyTo(target.Imaginary(row));
        }
    }
}
