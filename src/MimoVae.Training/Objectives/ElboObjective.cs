using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The negative ELBO through the knowledge-aware decoder, which both paths descend.</summary>
internal sealed class ElboObjective(DualPathEncoder encoder) : Objective
{
    public override Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator)
    {
        GainPosterior posterior = encoder.Channel.CheckedGains(steered);

        // The managed step takes the expectation exactly, and the same paths should learn the same on any device.
        Tensor nats = generator is null || encoder.HasManagedGradient
            ? Elbo.ExpectedLoss(steered, posterior)
            : Elbo.Loss(steered, posterior, Reparameterization.Sample(posterior, generator));
        return batch.Weigh(nats).mean();
    }

    /// <summary>
    /// A channel network is at its worst for users who share a beam, and would push them to where it does better. An offset
    /// head is there for those very users, so it learns with the closed form.
    /// </summary>
    public override Tensor AoaLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        encoder.Aoa.Offsets is null ? ChannelLoss(batch, steered, generator) : batch.ClosedFormLoss(steered).mean();

    public override Tensor Loss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        ChannelLoss(batch, steered, generator);

    public override double Baseline(TrainingBatch batch) => batch.Baseline;
}
