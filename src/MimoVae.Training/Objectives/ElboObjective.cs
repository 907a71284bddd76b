using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The negative ELBO through the knowledge-aware decoder, which both paths descend.</summary>
internal sealed class ElboObjective(DualPathEncoder encoder) : Objective
{
    public override Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator)
    {
        GainPosterior posterior = encoder.Channel.CheckedGains(steered);
        Tensor nats = generator is null
            ? Elbo.ExpectedLoss(steered, posterior)
            : Elbo.Loss(steered, posterior, Reparameterization.Sample(posterior, generator));
        return batch.Weigh(nats).mean();
    }

    public override double Baseline(TrainingBatch batch) => batch.Baseline;
}
