namespace MimoVae.Channels;

/// <summary>The faults that <see cref="ReceiverHealth"/> finds. Each states the unit of its <see cref="ReceiverFault.Sizes"/>.</summary>
public enum ReceiverFaultKind
{
    /// <summary>An element records zeros, or one constant. The size is the share of the captures in which it does.</summary>
    SilentElement = 0,

    /// <summary>An element hears too little of what the others hear to measure it. The size is the least loss that is certain, in dB.</summary>
    DeadElement = 1,

    /// <summary>An element hears much less than the others. The size is its loss in dB.</summary>
    WeakElement = 2,

    /// <summary>An element records the samples of another. The size is the number of that other element.</summary>
    DuplicatedElement = 3,

    /// <summary>An element is out of step. The size is its delay in snapshots, negative if it is early.</summary>
    LateElement = 4,

    /// <summary>I or Q stops at the converter's limits. The size is the share of the values that lie there.</summary>
    Clipping = 5,

    /// <summary>A constant is added to the samples. The size is its power over that of the rest, in dB.</summary>
    DcOffset = 6,

    /// <summary>I and Q are out of balance. The size is the power of a source's image over that of the source, in dB.</summary>
    IqImbalance = 7,

    /// <summary>The noise is correlated in time. The size is the number of snapshots that are worth one independent one.</summary>
    CorrelatedNoise = 8,
}
