namespace MimoVae.Training;

/// <summary>How the initialization phase finds rough directions without labels.</summary>
public enum PseudoLabelMethod
{
    /// <summary>
    /// Each user goes to the strongest beam of what the earlier ones leave in the covariance. It suits any channel and
    /// array.
    /// </summary>
    SuccessiveCancellation = 0,

    /// <summary>
    /// The separate peaks of the paper's statistic, which sums the snapshots coherently and so needs gains with a mean.
    /// For lines.
    /// </summary>
    CoherentPeaks = 1,

    /// <summary>
    /// The K largest grid values of the paper's statistic, as printed. They are neighbours on one peak, so this serves
    /// for comparison only.
    /// </summary>
    AsPrinted = 2,
}
