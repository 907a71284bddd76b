using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// The losses that the two paths descend, each a batch's mean. With a generator the gains are sampled; without one, as
/// on held-out captures, the loss is deterministic.
/// </summary>
internal abstract class Objective
{
    /// <summary>Any module of the objective's own. It trains together with the channel path.</summary>
    public virtual nn.Module? Module => null;

    public static Objective Create(
        ObjectiveKind kind, PathContext context, DualPathEncoder encoder, KnowledgeAwareDecoder decoder, Device device)
    {
        return kind switch
        {
            ObjectiveKind.Elbo => new ElboObjective(encoder),
            ObjectiveKind.Supervised => new SupervisedObjective(context, encoder, decoder),
            ObjectiveKind.PlainVaeWithAngleLabels => new PlainVaeObjective(context, encoder, withAngleLabels: true, device),
            _ => new PlainVaeObjective(context, encoder, withAngleLabels: false, device),
        };
    }

    /// <summary>The loss as a function of the channel path.</summary>
    public abstract Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator);

    /// <summary>The loss as a function of the directions.</summary>
    public virtual Tensor AoaLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        ChannelLoss(batch, steered, generator);

    /// <summary>The loss as a function of both paths.</summary>
    public virtual Tensor Loss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        AoaLoss(batch, steered, generator);

    /// <summary>What to subtract from a loss that holds <see cref="ChannelLoss"/> before it is reported.</summary>
    public virtual double Baseline(TrainingBatch batch) => 0;
}
