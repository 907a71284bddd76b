using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What a fit leaves unexplained. Evidence is in nats.</summary>
/// <param name="InSector">The evidence for one more source, at the best cell in the sector.</param>
/// <param name="Anywhere">The same at the best cell anywhere.</param>
/// <param name="Peak">Where the source in the sector would be.</param>
/// <param name="WorstElement">The evidence for giving one element a noise variance of its own, as a swapped or dead cable needs.</param>
internal readonly record struct Leftover(double InSector, double Anywhere, DirectionCosines Peak, double WorstElement);
