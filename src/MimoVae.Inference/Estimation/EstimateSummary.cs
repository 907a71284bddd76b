using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What the allocation-free estimate returns beside the spans that it fills.</summary>
public readonly record struct EstimateSummary
{
    /// <summary>The number of users that were found, and so of entries that were written.</summary>
    public int Users { get; internal init; }

    /// <summary>Whether the answer explains the capture.</summary>
    public FitStatus Status { get; internal init; }

    /// <summary>The reasons to look twice at the answer.</summary>
    public Doubts Doubts { get; internal init; }

    /// <summary>The noise variance at one element, in the samples' units squared.</summary>
    public double NoiseVariance { get; internal init; }
}
