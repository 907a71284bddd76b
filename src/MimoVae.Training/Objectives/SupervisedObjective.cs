using System.Numerics;
using MimoVae.Inference;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The rival with labels: the distance to the true directions, and the posterior's log-loss at the true gains.</summary>
internal sealed class SupervisedObjective(PathContext context, DualPathEncoder encoder, KnowledgeAwareDecoder decoder) : Objective
{
    private readonly double _beam = new BeamGrid(context.Array, context.Sector).X.Beam;

    /// <summary>
    /// The squared error in beams, which turns linear beyond a fifth of a beam so that the hopeless captures at the lowest SNR
    /// do not drown the rest. Near zero it has about the curvature of the weighted ELBO.
    /// </summary>
    public static Tensor DirectionLoss(Tensor directions, Tensor labels, double beam)
    {
        Tensor error = (directions - labels).Over(beam).abs(), inner = error.AtMost(0.2);
        return (inner * (error.Times(2) - inner)).sum([1, 2]).mean().Times(3);
    }

    public override Tensor AoaLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator) => DirectionLoss(steered.Directions, batch.Labels, _beam);

    public override Tensor Loss(TrainingBatch batch, SteeredBatch steered, Generator? generator) => AoaLoss(batch, steered, generator).Plus(ChannelLoss(batch, steered, generator));

    /// <summary>It is taken at the true directions, which the true gains' phases refer to.</summary>
    public override Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator)
    {
        GainPosterior posterior = encoder.Channel.CheckedGains(decoder.Steer(batch.Captures, batch.Labels));
        Tensor error = TrueGains(batch) - posterior.Mean;
        Tensor whitened = linalg.solve_triangular(posterior.Factor, posterior.SharesFactor ? error : error.transpose(1, 2).unsqueeze(3), upper: false);
        return batch.Weigh(whitened.SquaredNorm().Plus(posterior.MeanLogDeterminant(), factor: batch.Captures.Snapshots)).mean();
    }

    private static Tensor TrueGains(TrainingBatch batch) => CaptureBatch.Stack<MathNet.Numerics.Complex32>(
        batch.Examples.Length, [batch.Captures.Users, batch.Captures.Snapshots], ScalarType.ComplexFloat32, batch.Captures.Samples.device, (i, row) =>
        {
            Complex[] gains = (batch.Examples[i].Truth!.Gains / batch.Examples[i].Input.Scale).ToRowMajorArray();
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = new((float)gains[j].Real, (float)gains[j].Imaginary);
            }
        });
}
