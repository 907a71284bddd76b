namespace MimoVae.Inference;

/// <summary>What a fit leaves of a capture that has passed the <see cref="MismatchTest"/>.</summary>
/// <param name="NoiseVariance">σ², without the response errors.</param>
/// <param name="HasMismatch">Whether the response errors are more than noise makes.</param>
internal readonly record struct PlainRest(double NoiseVariance, bool HasMismatch);
