using MathNet.Numerics.Statistics;

namespace MimoVae.Evaluation;

/// <summary>95% confidence intervals in closed form.</summary>
internal static class Intervals
{
    /// <summary>The half-width of a 95% interval, in standard errors.</summary>
    public const double Z = 1.959964;

    /// <summary>Wilson's interval, which is not empty when the count is zero.</summary>
    public static Measurement Proportion(int count, int trials)
    {
        double share = (double)count / trials;
        double pull = Z * Z / trials;
        double centre = (share + (pull / 2)) / (1 + pull);
        double half = Math.Sqrt((pull * share * (1 - share)) + (pull * pull / 4)) / (1 + pull);
        return new(share, count == 0 ? 0 : centre - half, count == trials ? 1 : centre + half);
    }

    /// <summary>The interval between two order statistics. Only the captures count as independent, which errs on the wide side.</summary>
    public static Measurement Quantile(double[] sorted, double level, int captures)
    {
        double half = Z * Math.Sqrt(level * (1 - level) / Math.Max(1, Math.Min(captures, sorted.Length)));
        return new Measurement(level, Math.Max(0, level - half), Math.Min(1, level + half))
            .Map(rank => SortedArrayStatistics.QuantileCustom(sorted, rank, QuantileDefinition.R7));
    }
}
