using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>How far training has come. It is reported several times a second, on the thread that trains.</summary>
/// <param name="Fraction">
/// The share of the work that is done, from 0 to 1. It never falls, and it jumps ahead if training stops early.
/// </param>
/// <param name="Phase">The phase; null while the captures are read and prepared.</param>
/// <param name="Epochs">The number of finished epochs, in both phases together.</param>
/// <param name="LastEpoch">The losses of the last finished epoch, if there is one.</param>
public sealed record TrainingProgress(double Fraction, TrainingPhase? Phase, int Epochs, TrainingEpoch? LastEpoch);
