using MathNet.Numerics.Statistics;

namespace MimoVae.Channels;

/// <summary>
/// Decides which elements' levels are too low for a sound array. Coherent paths also cancel at some elements, but they
/// leave the other elements uneven. So a low level counts only beside an even rest.
/// </summary>
internal static class LevelOutliers
{
    /// <summary>Smaller differences are the usual gain errors, which a calibration mends.</summary>
    private const double SmallestLossDb = 6;

    /// <summary>The most that the rest may spread, as a standard deviation. A standing wave's spreads by 3 dB or more.</summary>
    private const double LargestSpreadDb = 2.5;
    private const double LossOverSpread = 5;

    /// <summary>With fewer elements than this for each low one, a standing wave can leave the rest even by chance.</summary>
    private const int ElementsPerNull = 12;

    /// <summary>The spread that is allowed then, for each unit of the loss as an amplitude ratio, since a deep null is rare.</summary>
    private const double SpreadPerAmplitudeDb = 0.08;

    /// <summary>The spread that is assumed of a single other element.</summary>
    private const double UnknownSpreadDb = 1;

    /// <summary>The low elements, and the median level of the rest.</summary>
    /// <param name="levels">Each element's power.</param>
    /// <param name="margins">How much higher each may truly be; zero for an element that is not to be judged.</param>
    /// <param name="mayBeStandingWave">Whether the recording holds so few wavefronts that their nulls do not average out.</param>
    public static (int[] Elements, double Usual) Find(double[] levels, double[] margins, bool mayBeStandingWave)
    {
        int[] rising = [.. Enumerable.Range(0, levels.Length).Where(n => margins[n] > 0).OrderBy(n => levels[n])];
        for (int count = rising.Length / 2; count >= 1; count--)
        {
            double[] rest = [.. rising.Skip(count).Select(n => levels[n])];
            double highest = rising.Take(count).Max(n => Math.Max(0, levels[n]) + margins[n]);
            bool mayBeNulls = mayBeStandingWave && rising.Length < ElementsPerNull * count;
            if (rest[0] > highest && StandsApart(highest, rest, mayBeNulls))
            {
                return (rising[..count], rest.Median());
            }
        }

        return ([], 0);
    }

    private static bool StandsApart(double level, double[] rest, bool mayBeNulls)
    {
        double lossDb = Decibels.FromPower(rest.Median() / level);
        double gapDb = Decibels.FromPower(rest[0] / level);
        double spreadDb = rest.Length > 1 ? rest.Select(Decibels.FromPower).StandardDeviation() : UnknownSpreadDb;
        double allowedDb = mayBeNulls ? SpreadPerAmplitudeDb * Decibels.ToAmplitude(lossDb) : lossDb / LossOverSpread;
        return lossDb >= SmallestLossDb && gapDb >= lossDb / 2 && spreadDb <= Math.Min(LargestSpreadDb, allowedDb);
    }
}
