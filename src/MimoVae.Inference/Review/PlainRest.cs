using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What a fit leaves of a capture that has passed the <see cref="MismatchTest"/>.</summary>
/// <param name="NoiseVariance">σ², without the response errors.</param>
/// <param name="Doubts">What the response errors say of the array; none if they are no more than noise makes.</param>
internal readonly record struct PlainRest(double NoiseVariance, Doubts Doubts);
