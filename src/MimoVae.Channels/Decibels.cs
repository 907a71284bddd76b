namespace MimoVae.Channels;

/// <summary>Converts levels in decibels to and from ratios.</summary>
internal static class Decibels
{
    public static double ToAmplitude(double decibels) => Math.Pow(10, decibels / 20);

    public static double ToPower(double decibels) => Math.Pow(10, decibels / 10);

    public static double FromPower(double ratio) => 10 * Math.Log10(ratio);
}
