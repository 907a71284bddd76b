using MimoVae.Channels;

namespace MimoVae.Tracking;

/// <summary>The tracks at one capture.</summary>
public sealed class TrackedCapture
{
    internal TrackedCapture(long number, IReadOnlyList<Track> tracks, ChannelEstimate? estimate)
    {
        Number = number;
        Tracks = tracks;
        Estimate = estimate;
    }

    /// <summary>The capture's number, counted from 0. Skipped captures count too.</summary>
    public long Number { get; }

    /// <summary>The tracks, in order of rising number.</summary>
    public IReadOnlyList<Track> Tracks { get; }

    /// <summary>What the estimator knows of its fit to the capture; null if the capture was skipped.</summary>
    public FitStatus? Status => Estimate?.Status;

    /// <summary>The estimator's reasons to look twice at the capture.</summary>
    public Doubts Doubts => Estimate?.Doubts ?? Doubts.None;

    /// <summary>The noise variance at one element, if the estimator states it.</summary>
    public double? NoiseVariance => Estimate?.NoiseVariance;

    /// <summary>The estimate. It is not public, since its users may stand at the tracks' predictions.</summary>
    internal ChannelEstimate? Estimate { get; }
}
