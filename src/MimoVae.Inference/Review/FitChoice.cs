namespace MimoVae.Inference;

/// <summary>The fixed rules that choose between the fit for an imperfect array and the solution for an ideal one.</summary>
internal static class FitChoice
{
    /// <summary>
    /// Whether the imperfect fit set signatures aside, and the rest are still far from plane waves. A stray that is as strong as a
    /// user mixes with it, so the user may have gone in its place. A fit of as many sources to all the snapshots is then safer.
    /// </summary>
    public static bool KeptWrongSignatures(in ImperfectFit imperfect, in CheckedSolution inSector)
    {
        bool isStillOdd = imperfect.HasStrays && imperfect.Mismatch > ReviewThresholds.CleanMismatch && !imperfect.HasColouredNoise;
        bool idealHolds = !inSector.HasWeakUser && inSector.Solution.Optimum.OutwardPull == 0;
        return isStillOdd && idealHolds && imperfect.Sources.Count == inSector.Sources;
    }

    /// <summary>Whether the imperfect fit wins so clearly that the ideal one need not be searched again.</summary>
    public static bool WinsOutright(in ImperfectFit imperfect, in CheckedSolution ideal, bool wasCorrected)
    {
        // With few elements to spare, the signatures can miss a coherent source that all the snapshots would show.
        int spareElements = ideal.Fit.Moments.Elements - imperfect.Sources.Count;
        bool hasElementsToSpare = spareElements > ReviewThresholds.FewestTestDimensions;
        return imperfect.IsConclusive && hasElementsToSpare && Beats(imperfect, ideal, wasCorrected);
    }

    /// <summary>Whether the imperfect fit wins once the ideal one has had every chance.</summary>
    public static bool WinsInTheEnd(in ImperfectFit imperfect, in CheckedSolution ideal, bool wasCorrected)
    {
        // The search can fail where the components, which need none, do not.
        bool onlyIdealFailed = Verdict.SpoilsFit(ideal.Doubts) && imperfect.IsClean;
        return onlyIdealFailed || Beats(imperfect, ideal, wasCorrected);
    }

    private static bool Beats(in ImperfectFit imperfect, in CheckedSolution ideal, bool wasCorrected) =>
        MayFitWhatCorrectionLeaves(imperfect, wasCorrected)
        || HasUserBelowRounding(imperfect, ideal)
        || HasColourThatIdealLeaves(imperfect, ideal)
        || ExplainsWhatIdealLeaves(imperfect, ideal)
        || ExplainsExtraUsersAway(imperfect, ideal);

    /// <summary>What a correction leaves of a fault can pass for a faint user, and the ideal fit cannot tell.</summary>
    private static bool MayFitWhatCorrectionLeaves(in ImperfectFit imperfect, bool wasCorrected) =>
        wasCorrected && imperfect.HasFaintSource;

    /// <summary>
    /// The ideal fit works in single precision, so it loses very weak users. But users that are close or nearly coherent leave a
    /// very weak component too. If the ideal fit has them all, and none is weak, it places them better than the signatures do.
    /// </summary>
    private static bool HasUserBelowRounding(in ImperfectFit imperfect, in CheckedSolution ideal)
    {
        if (!imperfect.NeedsDoublePrecision)
        {
            return false;
        }

        bool hasTooFew = ideal.Sources < imperfect.Sources.Count || imperfect.DropsSources;
        return hasTooFew || Verdict.SpoilsFit(ideal.Doubts) || ideal.Fit.LeastSquares.PowerRange < ReviewThresholds.WideRange;
    }

    /// <summary>
    /// The ideal fit takes the noise as white, so it invents faint users in coloured noise. But several faint users look like
    /// coloured noise too, and they are likelier if they explain all of it.
    /// </summary>
    private static bool HasColourThatIdealLeaves(in ImperfectFit imperfect, in CheckedSolution ideal) =>
        imperfect.HasColouredNoise && !ideal.IsBeyondDoubt;

    /// <summary>The ideal fit is in doubt, and the imperfect one has found the cause.</summary>
    private static bool ExplainsWhatIdealLeaves(in ImperfectFit imperfect, in CheckedSolution ideal) =>
        !ideal.IsBeyondDoubt && (imperfect.HasMismatch || imperfect.HasStrays);

    /// <summary>A fit down to the noise stands, unless it needs extra, coherent users, and a response error is likelier.</summary>
    private static bool ExplainsExtraUsersAway(in ImperfectFit imperfect, in CheckedSolution ideal)
    {
        bool hasCoherentExtras = ideal.Solution.Answer.Model != GainModel.Prior && ideal.Sources > imperfect.Sources.Count;
        if (!ideal.IsBeyondDoubt || !hasCoherentExtras || !imperfect.HasMismatch)
        {
            return false;
        }

        // Extra users fit a response error down to the noise with a probability of (noise/misfit)ⁿ, on n untested values.
        double evidenceForExtras = ideal.UntestedValues(imperfect.Rank) * Math.Log(imperfect.MisfitOverNoise);
        bool mayBeChance = evidenceForExtras < ReviewThresholds.ExtraUsersEvidence;
        bool isPlausible = imperfect.Mismatch < ReviewThresholds.PlausibleMismatch;
        return (mayBeChance && isPlausible) || !ideal.IsIdentifiedBy(imperfect.Rank);
    }
}
