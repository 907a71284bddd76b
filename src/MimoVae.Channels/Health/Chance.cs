namespace MimoVae.Channels;

/// <summary>How much of a statistic noise alone can explain.</summary>
internal static class Chance
{
    /// <summary>A normal variable exceeds five standard deviations three times in ten million.</summary>
    private const double Deviations = 5;

    /// <summary>
    /// The level that a sum of this many terms |z|², z ~ CN(0, 1), exceeds that rarely. The cube root of such a sum is
    /// nearly normal (Wilson and Hilferty, 1931).
    /// </summary>
    public static double Limit(double terms)
    {
        double variance = 1 / (9 * terms);
        return terms * Math.Pow(1 - variance + (Deviations * Math.Sqrt(variance)), 3);
    }
}
