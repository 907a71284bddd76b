namespace MimoVae.Training;

/// <summary>How the two encoder paths share a batch of the ELBO phase.</summary>
internal enum UpdateOrder
{
    /// <summary>The AoA path steps, and then the channel path does at the directions from before that step.</summary>
    AoaFirst,

    /// <summary>
    /// The channel path steps, and then the AoA path does with the gains from after that step. Each path thus meets the
    /// other's latest weights, which is the paper's alternation.
    /// </summary>
    ChannelFirst,

    /// <summary>Both paths step down one gradient at once.</summary>
    Joint,
}
