namespace MimoVae.Inference;

/// <summary>The phases of training.</summary>
public enum TrainingPhase
{
    /// <summary>The AoA path learns the pseudo-labels.</summary>
    Initialization = 0,

    /// <summary>The two paths take turns to maximise the ELBO.</summary>
    Elbo = 1,

    /// <summary>An OFDM network's only phase: it minimises Stein's unbiased estimate of its squared error.</summary>
    Risk = 2,
}

/// <summary>One epoch of a model's training. Losses compare within a phase, not across phases.</summary>
/// <param name="Phase">The phase that the epoch belongs to.</param>
/// <param name="TrainingLoss">The mean loss on the training captures.</param>
/// <param name="ValidationLoss">The mean loss on the held-out captures.</param>
public sealed record TrainingEpoch(TrainingPhase Phase, double TrainingLoss, double ValidationLoss);
