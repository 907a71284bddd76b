using System.Numerics;
using MathNet.Numerics;
using MimoVae.Inference;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// The rival with labels: the distance to the true directions, and the posterior's log-loss at the true gains.
/// </summary>
internal sealed class SupervisedObjective(PathContext context, DualPathEncoder encoder, KnowledgeAwareDecoder decoder) : Objective
{
    private const double KneeInBeams = 0.2;
    private const double Curvature = 3;

    private readonly double _beam = new BeamGrid(context.Array, context.Sector).X.Beam;

    /// <summary>
    /// The squared error in beams, which turns linear beyond a fifth of a beam so that the hopeless captures at the
    /// lowest SNR do not drown the rest. Near zero it has about the curvature of the weighted ELBO.
    /// </summary>
    public static Tensor DirectionLoss(Tensor directions, Tensor labels, double beam)
    {
        Tensor error = (directions - labels).Over(beam).abs();
        Tensor inner = error.AtMost(KneeInBeams);
        return (inner * (error.Times(2) - inner)).sum([1, 2]).mean().Times(Curvature);
    }

    public override Tensor AoaLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        DirectionLoss(steered.Directions, batch.Labels, _beam);

    public override Tensor Loss(TrainingBatch batch, SteeredBatch steered, Generator? generator) =>
        AoaLoss(batch, steered, generator).Plus(ChannelLoss(batch, steered, generator));

    /// <summary>It is taken at the true directions, which the true gains' phases refer to.</summary>
    public override Tensor ChannelLoss(TrainingBatch batch, SteeredBatch steered, Generator? generator)
    {
        GainPosterior posterior = encoder.Channel.CheckedGains(decoder.Steer(batch.Captures, batch.Labels));
        Tensor error = TrueGains(batch) - posterior.Mean;
        Tensor columns = posterior.SharesFactor ? error : error.transpose(1, 2).unsqueeze(3);
        Tensor whitened = linalg.solve_triangular(posterior.Factor, columns, upper: false);
        Tensor nats = whitened.SquaredNorm().Plus(posterior.MeanLogDeterminant(), factor: batch.Captures.Snapshots);
        return batch.Weigh(nats).mean();
    }

    /// <summary>At unit user power: complex [batch, K, M].</summary>
    private static Tensor TrueGains(TrainingBatch batch)
    {
        long[] shape = [batch.Captures.Users, batch.Captures.Snapshots];
        Device device = batch.Captures.Samples.device;
        return CaptureBatch.Stack<Complex32>(batch.Examples.Length, shape, ScalarType.ComplexFloat32, device, (i, row) =>
        {
            Complex[] gains = (batch.Examples[i].Truth!.Gains / batch.Examples[i].Input.Scale).ToRowMajorArray();
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = (Complex32)gains[j];
            }
        });
    }
}
