using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What training needs to know of one capture, all found without labels.</summary>
/// <param name="PseudoLabels">
/// The directions from successive cancellation, in order of rising ux. Their number is the capture's user count.
/// </param>
/// <param name="Refined">The directions after refinement, in the same order.</param>
/// <param name="NoiseVariance">The noise variance at one element, in the capture's units squared.</param>
/// <param name="Scale">The root of the users' mean power: the capture over this follows a prior of unit power.</param>
/// <param name="Status">Whether the signal model explains the capture.</param>
/// <param name="HasSignal">Whether the capture holds anything that noise would not.</param>
internal sealed record CaptureSummary(
    Direction[] PseudoLabels, Direction[] Refined, double NoiseVariance, double Scale, FitStatus Status, bool HasSignal);
