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

    /// <summary>
    /// Captures of one source each, with its known direction; they add to <see cref="Reference"/>, and at most 2,000 are used. Spread over the
    /// sector, they straighten the directions, teach a response that depends on direction, and measure the error that is left.
    /// With enough of them, no traffic is needed.
    /// </summary>
    public IReadOnlyList<(Capture Capture, Direction Direction)> References { get; init; } = [];

    /// <summary>Whether to learn the coupling between elements up to three spacings apart, if held-out captures support it.</summary>
    public bool LearnCoupling { get; init; }

    /// <summary>Whether to learn how far the elements are misplaced, if held-out captures support it.</summary>
    public bool LearnPositions { get; init; }

    /// <summary>
    /// Whether to learn the noise's covariance, fixed interferers included, and the DC offsets, if held-out captures support
    /// them. A user who never moves would be learned as an interferer.
    /// </summary>
    public bool LearnNoise { get; init; }

    /// <summary>
    /// Captures that were recorded with no users. They give the noise and the offsets, in place of
    /// <see cref="LearnNoise"/>.
    /// </summary>
    public IReadOnlyList<Capture> NoiseCaptures { get; init; } = [];
}
