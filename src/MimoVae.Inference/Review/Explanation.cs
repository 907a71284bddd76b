using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Every source that was modelled in a capture, whether or not it is a user. It holds until the next capture.</summary>
/// <param name="Capture">The capture's covariance, with the review's corrections.</param>
/// <param name="Optimum">The sources, and their gain model on that capture.</param>
/// <param name="Covariances">The covariance of each source's direction.</param>
/// <param name="NoiseVariance">σ², at the covariance's scale.</param>
/// <param name="Doubts">What was found doubtful so far.</param>
/// <param name="IsUnreliable">Whether the count or the standard errors should not be believed.</param>
/// <param name="StrayPower">The power, summed over the elements, of the strongest signal that no source models.</param>
internal readonly record struct Explanation(
    CaptureCovariance Capture,
    Optimum Optimum,
    ReadOnlyMemory<DirectionCovariance> Covariances,
    double NoiseVariance,
    Doubts Doubts,
    bool IsUnreliable,
    double StrayPower = 0);
