namespace MimoVae.Inference;

/// <summary>What the grid's beams hear of something.</summary>
/// <param name="Strongest">The most power in any beam.</param>
/// <param name="Peakedness">The mean square of the beams' powers over the square of their mean.</param>
internal readonly record struct Spectrum(float Strongest, float Peakedness);
