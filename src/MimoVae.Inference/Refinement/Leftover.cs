using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What a fit leaves unexplained. Evidence is in nats.</summary>
/// <param name="Allowed">The evidence for one more source, at the best cell where the rules allow one.</param>
/// <param name="Anywhere">The same at the best cell anywhere.</param>
/// <param name="Power">The power in that cell, summed over the elements.</param>
/// <param name="Peak">Where the allowed source would be.</param>
/// <param name="WorstElement">The evidence for giving one element a noise variance of its own, as a swapped cable needs.</param>
/// <param name="WorstElementPower">That element's residual power over the mean of all.</param>
internal readonly record struct Leftover(
    double Allowed, double Anywhere, double Power, Coordinates Peak, double WorstElement, double WorstElementPower);
