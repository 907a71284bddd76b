using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The settings of self-calibration.</summary>
public sealed record CalibrationOptions
{
    /// <summary>
    /// A capture of one source at a known direction. Traffic alone cannot reveal a phase ramp across the array, which shifts
    /// every direction alike; this pins it. If null, the ramp is assumed and the result says how.
    /// </summary>
    public Capture? Reference { get; init; }

    /// <summary>Where the reference's source is. The default is boresight.</summary>
    public Direction ReferenceDirection { get; init; }

    /// <summary>Whether to learn the coupling between nearest neighbours as well as each element's gain and phase.</summary>
    public bool LearnCoupling { get; init; }
}
