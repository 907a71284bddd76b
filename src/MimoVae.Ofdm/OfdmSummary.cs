namespace MimoVae.Ofdm;

/// <summary>How good an estimated channel is, in the capture's own scale, and the reasons to doubt it.</summary>
public readonly record struct OfdmSummary
{
    /// <summary>The variance of the noise in one pilot sample, as measured or given.</summary>
    public double NoiseVariance { get; internal init; }

    /// <summary>The expected squared error of one sample of the channel, averaged over all subcarriers.</summary>
    public double ExpectedError { get; internal init; }

    /// <summary>
    /// The first subcarrier whose pilot looks like junk, being silent or far stronger than the others; null if none
    /// does.
    /// </summary>
    public int? SuspectSubcarrier { get; internal init; }

    /// <summary>
    /// Whether the channel has not died away by the grid's latest delay, so that later paths probably alias.
    /// </summary>
    public bool DelaysMayAlias { get; internal init; }

    internal static string DescribeJunk(int subcarrier) =>
        $"The pilot on subcarrier {subcarrier} looks like junk: it is silent, or far stronger than the others. {PilotCheck.Advice}";

    internal static string DescribeAliasing(OfdmGrid grid)
    {
        string pilotSpacing = FormattableString.Invariant($"{grid.PilotStep * grid.SpacingHz / 1e3:0.###} kHz");
        string latest = FormattableString.Invariant($"{grid.LatestDelaySeconds * 1e9:0} ns");
        return $"Delays may alias: pilots {pilotSpacing} apart tell delays apart up to {latest}, and the channel has not died away "
            + "by then. Later paths get wrong delays, and spoil the channel between pilots. "
            + "Use closer pilots, or correct the timing.";
    }
}
