using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// The losses of methods that need no training, against which the networks' losses are read. They are taken in managed
/// code, so that they depend on neither the device nor libtorch's threads.
/// </summary>
internal sealed class ReferenceLosses
{
    private readonly TrainingData _data;
    private readonly TrainingSettings _settings;
    private readonly ElboPass _elbo;
    private readonly AffinePosterior _posterior;

    public ReferenceLosses(TrainingData data, TrainingSettings settings)
    {
        _data = data;
        _settings = settings;
        var kernels = Kernels.Create(Kernels.BestWidth, longestRow: settings.Array.Elements);
        _elbo = new(settings.Array, data.MostUsers, kernels);
        _posterior = new(data.MostUsers);
    }

    /// <summary>Sets each capture's <see cref="TrainingExample.Baseline"/>.</summary>
    public void SetBaselines(CancellationToken cancellationToken)
    {
        foreach (TrainingBatch batch in _data.AllBatches().Select(_data.Load))
        {
            cancellationToken.ThrowIfCancellationRequested();
            foreach (TrainingExample example in batch.Examples)
            {
                example.Baseline = (float)ClosedFormLoss(batch, example, example.Labels);
            }
        }
    }

    /// <summary>
    /// The held-out loss when each capture's ELBO is maximised on its own, by search. No network can do much better.
    /// </summary>
    public double Attainable()
    {
        // The examples have lost their offsets, which the pipeline would take off again.
        var grid = new BeamGrid(_settings.Array.OffsetFree(), _settings.Sector);
        var plan = new EstimatorPlan(grid, _settings.Users, _data.Priors);
        var pipeline = new Pipeline(plan);
        return _data.AverageHeldOut(batch =>
            batch.Examples.Average(example => ClosedFormLoss(batch, example, Search(example))) - batch.Baseline);

        Direction[] Search(TrainingExample example)
        {
            IReadOnlyList<UserEstimate> users = pipeline.Estimate(example.Input.Capture).Users;
            return users.Count == example.Users ? [.. users.Select(user => user.Direction)] : example.Labels;
        }
    }

    private double ClosedFormLoss(TrainingBatch batch, TrainingExample example, Direction[] directions)
    {
        _elbo.Steer(example.Input, batch.Prior, batch.Space.Locate(directions));
        _posterior.SetClosedForm(_elbo);
        return _elbo.Evaluate(_posterior);
    }
}
