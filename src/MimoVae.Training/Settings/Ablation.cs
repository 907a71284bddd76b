namespace MimoVae.Training;

/// <summary>What the networks are trained to do.</summary>
internal enum ObjectiveKind
{
    /// <summary>The ELBO through the knowledge-aware decoder, without labels.</summary>
    Elbo,

    /// <summary>
    /// The same networks on the true directions and gains. It needs <see cref="VaeTrainer.TrainWithLabels"/>.
    /// </summary>
    Supervised,

    /// <summary>A plain VAE: the same encoder, a learned decoder, and no initialization phase.</summary>
    PlainVae,

    /// <summary>
    /// A plain VAE whose AoA path also learns the true directions. It needs <see cref="VaeTrainer.TrainWithLabels"/>.
    /// </summary>
    PlainVaeWithAngleLabels,
}

/// <summary>
/// The switches for the paper's rivals and ablations, given to <see cref="VaeTrainer.WithAblation"/>. The others are
/// public: no initialization phase is <c>WithEpochs(initialization: 0)</c>, no sectorization is
/// <c>WithSector(Sector.Full)</c>, and the pseudo-labels are <see cref="VaeTrainer.WithPseudoLabels"/>, or alone
/// <see cref="VaeTrainer.ComputePseudoLabels"/>. Score a model's networks with <c>refine: false</c>.
/// </summary>
internal sealed record Ablation
{
    public ObjectiveKind Objective { get; init; }

    /// <summary>Both paths step down one gradient at once, in place of taking turns.</summary>
    public bool JointUpdates { get; init; }

    /// <summary>Accepts a sector in which different directions give the same signal.</summary>
    public bool AllowsAmbiguousSector { get; init; }

    public bool NeedsLabels => Objective is ObjectiveKind.Supervised or ObjectiveKind.PlainVaeWithAngleLabels;
}
