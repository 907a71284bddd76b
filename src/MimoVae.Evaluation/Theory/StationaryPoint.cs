using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>An estimate of one user's angle at which the loss has no slope.</summary>
/// <param name="Angle">The estimate, from broadside.</param>
/// <param name="IsMinimum">
/// Whether it is a minimum, in which gradient descent can come to rest, and not a maximum.
/// </param>
/// <param name="Loss">
/// The mean squared error per sample there, ‖a(θ) − a(θ̂)‖²/N, for a user of unit power without noise.
/// </param>
public readonly record struct StationaryPoint(Angle Angle, bool IsMinimum, double Loss);
