namespace MimoVae.Inference;

/// <summary>The layout of a single-precision number.</summary>
internal static class FloatBits
{
    public const int FractionBits = 23;
    public const int ExponentBias = 127;
}
