using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What <see cref="SignatureFit"/> found. It holds until that fit's next run.</summary>
/// <param name="Sources">The sources.</param>
/// <param name="NoiseVariance">σ², without the response errors; null if the components leave no snapshot to measure it on.</param>
internal readonly record struct ImperfectFit(Hypothesis Sources, double? NoiseVariance)
{
    /// <summary>The covariance of each source's direction.</summary>
    public ReadOnlyMemory<DirectionCovariance> Covariances { get; init; }

    /// <summary>The number of independent signals among the sources.</summary>
    public int Rank { get; init; }

    /// <summary>The power of the response errors over that of the response.</summary>
    public double Mismatch { get; init; }

    /// <summary>The power that the plane waves leave of the signatures, over what noise alone would leave.</summary>
    public double MisfitOverNoise { get; init; }

    /// <summary>Whether that is more than chance and rounding explain.</summary>
    public bool HasMismatch { get; init; }

    /// <summary>Whether components were set aside because they are no plane waves.</summary>
    public bool HasStrays { get; init; }

    /// <summary>The power of the strongest of them, summed over the elements; zero if they are all faint.</summary>
    public double StrayPower { get; init; }

    /// <summary>Whether plane waves in the sector were left out, because there were more of them than users.</summary>
    public bool DropsSources { get; init; }

    /// <summary>Whether a source is faint enough for a faulty receiver to imitate, on an array large enough to tell them apart.</summary>
    public bool HasFaintSource { get; init; }

    /// <summary>Whether the noise is correlated between the elements, so that its own peaks would pass for faint users.</summary>
    public bool HasColouredNoise { get; init; }

    /// <summary>Whether the components span a wider range of power than the fit in single precision can follow.</summary>
    public bool NeedsDoublePrecision { get; init; }

    /// <summary>What is doubtful about the fit.</summary>
    public Doubts Doubts { get; init; }

    /// <summary>Whether each source has a component of its own, and nothing spoils the fit.</summary>
    public bool IsClean => Rank == Sources.Count && !Verdict.SpoilsFit(Doubts);

    /// <summary>
    /// Whether the wider search for an ideal array can be skipped. That search is needed where coherent sources may have left a
    /// large misfit, but not in coloured noise, where it would mostly invent users.
    /// </summary>
    public bool IsConclusive => Mismatch < MostConclusiveMismatch || HasStrays || HasColouredNoise;

    private double MostConclusiveMismatch => Rank == Sources.Count ? ReviewThresholds.SuspiciousMismatch : ReviewThresholds.CleanMismatch;
}
