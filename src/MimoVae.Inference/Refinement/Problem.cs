namespace MimoVae.Inference;

/// <summary>What the refinement is asked: to explain this capture with sources that follow these rules.</summary>
/// <param name="Capture">The capture's covariance.</param>
/// <param name="Beams">Its power in each cell of the grid.</param>
/// <param name="Rules">The sources that are allowed.</param>
internal readonly record struct Problem(CaptureCovariance Capture, BeamCovariance Beams, SourceRules Rules);
