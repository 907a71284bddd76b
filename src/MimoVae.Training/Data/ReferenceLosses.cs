using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The losses of methods that need no training, against which the networks' losses are read.</summary>
internal static class ReferenceLosses
{
    /// <summary>Sets each capture's <see cref="TrainingExample.Baseline"/>.</summary>
    public static void SetBaselines(
        TrainingData data, KnowledgeAwareDecoder decoder, CancellationToken cancellationToken)
    {
        foreach (TrainingExample[] examples in data.AllBatches())
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            TrainingBatch batch = data.Load(examples);
            SteeredBatch atLabels = decoder.Steer(batch.Captures, batch.Labels);
            float[] losses = HostTensors.ToFloats(batch.ClosedFormLoss(atLabels));
            for (int i = 0; i < examples.Length; i++)
            {
                examples[i].Baseline = losses[i];
            }
        }
    }

    /// <summary>
    /// The held-out loss when each capture's ELBO is maximised on its own, by search. No network can do much better.
    /// </summary>
    public static double Attainable(TrainingData data, TrainingSettings settings, KnowledgeAwareDecoder decoder)
    {
        // The examples have lost their offsets, which the pipeline would take off again.
        var grid = new BeamGrid(settings.Array.OffsetFree(), settings.Sector);
        var plan = new EstimatorPlan(grid, settings.Users, data.Priors);
        var pipeline = new Pipeline(plan);
        return data.AverageHeldOut(batch =>
        {
            Direction[][] found = Array.ConvertAll(batch.Examples, Search);
            Tensor directions = DirectionTensors.From(found, batch.Space, batch.Captures.Samples.device);
            return batch.ClosedFormLoss(decoder.Steer(batch.Captures, directions)).mean().Value() - batch.Baseline;
        });

        Direction[] Search(TrainingExample example)
        {
            IReadOnlyList<UserEstimate> users = pipeline.Estimate(example.Input.Capture).Users;
            return users.Count == example.Users ? [.. users.Select(user => user.Direction)] : example.Labels;
        }
    }
}
