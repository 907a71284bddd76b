namespace MimoVae.Channels;

/// <summary>
/// The reasons to look twice at an estimate. Some were allowed for, and leave the answer sound;
/// <see cref="FitStatus.PoorFit"/> says that its count or its standard errors should not be believed.
/// </summary>
[Flags]
public enum Doubts
{
    /// <summary>Nothing is doubtful, or the method has no test of it.</summary>
    None = 0,

    /// <summary>The refinement stopped before it reached an optimum, or its standard errors could not be computed.</summary>
    NotConverged = 1,

    /// <summary>The capture holds a source that the answer leaves out. There may be more users than were asked for.</summary>
    SourceLeftOver = 2,

    /// <summary>A user explains hardly more than noise would. There may be fewer users than were asked for.</summary>
    WeakUser = 4,

    /// <summary>
    /// An element is dead, or it disagrees with the others. A dead one is left out, unless too few would remain for the users,
    /// and then the status is <see cref="FitStatus.PoorFit"/>.
    /// </summary>
    FaultyElement = 8,

    /// <summary>The array's response departs from its description. The standard errors were widened by that.</summary>
    ArrayMismatch = 16,

    /// <summary>
    /// A source lies outside the sector. It is among the users only if it is needed to make up the fewest, and then the
    /// status is <see cref="FitStatus.PoorFit"/>.
    /// </summary>
    SourceOutsideSector = 32,

    /// <summary>A user is pinned to the sector's edge, so its source probably lies beyond it.</summary>
    AtSectorEdge = 64,

    /// <summary>The noise is correlated in time. The snapshots were counted for fewer.</summary>
    CorrelatedSnapshots = 128,

    /// <summary>The samples have a constant offset, which can pass for a user.</summary>
    DcOffset = 256,

    /// <summary>
    /// An imbalance between I and Q mirrors a user. The image is among the users only if it is needed to make up the fewest,
    /// and then the status is <see cref="FitStatus.PoorFit"/>.
    /// </summary>
    IqImage = 512,

    /// <summary>The phase runs across the array faster than any direction allows. The spacing is probably not in wavelengths.</summary>
    ImpossibleDirection = 1024,
}
