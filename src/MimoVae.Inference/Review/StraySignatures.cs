namespace MimoVae.Inference;

/// <summary>
/// Tells the signatures that are no plane waves from those that are. Uneven noise, a noisy element and a DC offset all give
/// such strays. So do two users in one beam: their second signature is mostly the difference of their response errors.
/// </summary>
internal static class StraySignatures
{
    /// <summary>The misfit of two users in one beam lies within these factors of that of the strongest signature.</summary>
    private const double LeastSharedMisfit = 0.1;
    private const double MostSharedMisfit = 3;

    /// <summary>The misfit that chance allows on top of the expected one, in standard deviations.</summary>
    private const double Deviations = 3;

    /// <summary>Is added to the misfit's standard deviation, since in few dimensions its tail is longer than a normal one.</summary>
    private const double SkewAllowance = 0.5;

    /// <summary>
    /// A faint signature may have at most this mismatch. On a small array many vectors resemble a plane wave, so there the
    /// limit is lower: the second factor times the square of the free dimensions.
    /// </summary>
    private const double MostFaintMismatch = 0.3;
    private const double MostFaintMismatchPerSquare = 0.02;

    /// <summary>
    /// The index of the weakest stray that is to be set aside, or −1. As many signatures as the fewest users always
    /// stay.
    /// </summary>
    public static int Find(Signatures signatures, int fewestUsers)
    {
        for (int i = signatures.Count - 1; i >= 0 && signatures.Count > fewestUsers; i--)
        {
            bool isStray = signatures.Entries[i].IsFaint
                ? IsNoise(signatures, i)
                : IsOdd(signatures, i) && !SharesABeam(signatures, i);
            if (isStray)
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>
    /// Gives the second signature of two users in one beam the errors of the first, so that it does not lead the fit
    /// astray.
    /// </summary>
    public static void MarkSharedBeams(Signatures signatures)
    {
        Span<Signature> entries = signatures.Entries;
        for (int i = 1; i < entries.Length; i++)
        {
            if (!entries[i].IsFaint && IsOdd(signatures, i) && SharesABeam(signatures, i))
            {
                entries[i] = entries[i] with { ErrorScale = entries[0].ErrorScale };
            }
        }
    }

    /// <summary>The misfit that noise does not explain, for each dimension, over the energy for each element.</summary>
    private static double OwnMismatch(Signatures signatures, int index, double deviations)
    {
        Signature signature = signatures.Entries[index];
        double dimensions = signatures.FreeDimensions;
        double noise = dimensions + (deviations * (Math.Sqrt(dimensions) + SkewAllowance));
        return Math.Max(0, signature.Misfit - noise) / dimensions / (signature.Energy / signatures.LiveElements);
    }

    private static bool IsNoise(Signatures signatures, int index)
    {
        double dimensions = signatures.FreeDimensions;
        double most = Math.Min(MostFaintMismatch, MostFaintMismatchPerSquare * dimensions * dimensions);
        return OwnMismatch(signatures, index, Deviations) > most;
    }

    /// <summary>Whether a strong signature is hopelessly far from the plane waves, and far more so than the best one.</summary>
    private static bool IsOdd(Signatures signatures, int index)
    {
        double best = double.PositiveInfinity;
        for (int other = 0; other < signatures.Count; other++)
        {
            best = signatures.Entries[other].IsFaint ? best : Math.Min(best, OwnMismatch(signatures, other, deviations: 0));
        }

        double own = OwnMismatch(signatures, index, Deviations);
        return own > ReviewThresholds.HopelessMismatch && own > ByChance(signatures) * best;
    }

    private static bool SharesABeam(Signatures signatures, int index)
    {
        double ratio = signatures.Entries[index].Misfit / signatures.Entries[0].Misfit;
        double slack = Math.Sqrt(ByChance(signatures));
        return index > 0 && ratio > LeastSharedMisfit / slack && ratio < MostSharedMisfit * slack;
    }

    /// <summary>The factor by which two misfits that are equal in truth differ in 1 capture of 100: a fit to the F distribution.</summary>
    private static double ByChance(Signatures signatures) =>
        Math.Exp((3.3 / Math.Sqrt(signatures.FreeDimensions)) + (1.3 / signatures.FreeDimensions));
}
