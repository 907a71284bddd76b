using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// The ablation of the knowledge-aware decoder: the same encoder and ELBO, with a perceptron that learns to map the
/// latent directions and one snapshot's latent gains to that snapshot.
/// </summary>
internal sealed class PlainVaeObjective : Objective
{
    private const int Width = 64;

    private readonly DualPathEncoder _encoder;
    private readonly Sequential _decoder;
    private readonly double? _labelBeam;

    public PlainVaeObjective(PathContext context, DualPathEncoder encoder, bool withAngleLabels, Device device)
    {
        int latents = context.FixedUsers("A learned decoder") * (context.Axes + 2);
        int outputs = 2 * context.Array.Elements;
        _encoder = encoder;
        _labelBeam = withAngleLabels ? new BeamGrid(context.Array, context.Sector).X.Beam : null;
        _decoder = nn
            .Sequential(nn.Linear(latents, Width), nn.ReLU(), nn.Linear(Width, Width), nn.ReLU(), nn.Linear(Width, outputs))
            .to(device);
    }

    public override nn.Module Module => _decoder;

    public override Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator)
    {
        CaptureBatch captures = batch.Captures;
        GainPosterior posterior = _encoder.Channel.CheckedGains(steered);
        Tensor gains = generator is null ? posterior.Mean : Reparameterization.Sample(posterior, generator);
        Tensor latents =
            cat([steered.Directions.flatten(1).unsqueeze(1).expand(-1, captures.Snapshots, -1), BySnapshot(gains)], 2);
        Tensor error = (_decoder.forward(latents) - BySnapshot(captures.Samples)).Squared().sum([1, 2]);
        return batch.Weigh(Elbo.KlDivergence(captures, posterior).Plus(Elbo.NegativeLogLikelihood(captures, error))).mean();
    }

    public override Tensor AoaLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator) => _labelBeam is { } beam
        ? ChannelLoss(batch, steered, generator).Plus(SupervisedObjective.DirectionLoss(steered.Directions, batch.Labels, beam))
        : ChannelLoss(batch, steered, generator);

    /// <summary>Complex [batch, rows, M] to real [batch, M, 2 · rows].</summary>
    private static Tensor BySnapshot(Tensor values) => values.AsImage().flatten(1, 2).transpose(1, 2);
}
