namespace MimoVae.Training;

/// <summary>What the last layer of the Paper preset's channel ResNet-18 gives.</summary>
public enum ChannelHead
{
    /// <summary>Every snapshot's gains, as published. It learns slowly unless there are few users and snapshots.</summary>
    Published = 0,

    /// <summary>
    /// A linear combiner that turns each snapshot into its gains. It is not the paper's, and it learns at the paper's
    /// size.
    /// </summary>
    Combiner = 1,
}
