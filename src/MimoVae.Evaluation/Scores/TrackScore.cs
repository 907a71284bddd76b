namespace MimoVae.Evaluation;

/// <summary>How tracks compare with users that have lasting identities.</summary>
public sealed class TrackScore
{
    internal TrackScore()
    {
    }

    /// <summary>The number of distinct tracks.</summary>
    public int Tracks { get; internal init; }

    /// <summary>The number of distinct users.</summary>
    public int Identities { get; internal init; }

    /// <summary>
    /// The mean over the captures of the GOSPA metric, with order 2 and α = 2: the root of the matched pairs' squared
    /// errors, plus half the squared cutoff for each untracked user and each false track.
    /// </summary>
    public double GospaDegrees { get; internal init; }

    /// <summary>How often a user passed from one track to another. Two users who swap tracks count as two.</summary>
    public int IdentitySwitches { get; internal init; }

    /// <summary>The share of captures, 0 to 1, in which a user has no track within the cutoff.</summary>
    public double UntrackedUserRate { get; internal init; }

    /// <summary>The share of captures, 0 to 1, in which a track has no user within the cutoff.</summary>
    public double FalseTrackRate { get; internal init; }

    /// <summary>GOSPA and the identity switches, the same in every locale.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"GOSPA {GospaDegrees:G3}°, {IdentitySwitches} identity switch(es), {Tracks} track(s) for {Identities} user(s)");
}
