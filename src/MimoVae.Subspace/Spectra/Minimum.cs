namespace MimoVae.Subspace;

/// <summary>A local minimum of a <see cref="SpectrumCost"/>, which is a peak of its spectrum.</summary>
internal readonly record struct Minimum(double Ux, double Uy, double Cost);
