using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>
/// One cell of a sweep while it runs: it trains on the scene's training captures and scores on its test captures.
/// </summary>
internal sealed record Trial(Scene Scene, double[] SnrsDb, ExperimentRecipe Recipe, CellContext Context)
{
    private const double TrainingShare = 0.9;

    /// <summary>
    /// The trainer that the VAE and all its variants start from. It is not told the prior or the noise.
    /// </summary>
    public VaeTrainer Trainer => Recipe
        .Configure(VaeTrainer.For(Scene.Array).WithUsers(Scene.Users).WithSector(Scene.Sector).WithDevice(Context.Device))
        .WithEpochs(Recipe.Epochs.Initialization, Recipe.Epochs.Elbo);

    public IReadOnlyList<ComparisonRow> Score(params IEnumerable<(string Method, IChannelEstimator Estimator)> methods)
    {
        EstimatorComparison comparison =
            EstimatorComparison.On(Scene.Test).WithSnrsDb(SnrsDb).WithCaptures(Recipe.TestCaptures);
        foreach ((string method, IChannelEstimator estimator) in methods)
        {
            comparison = comparison.Add(method, estimator);
        }

        return comparison.Run(Context.Progress<double>(share => share), Context.CancellationToken).Rows;
    }

    /// <summary>
    /// Trains a model, unless the cell has kept one, and scores its networks alone and, if that curve is named,
    /// refined.
    /// </summary>
    public IReadOnlyList<ComparisonRow> ScoreModel(VaeTrainer trainer, string alone, string? refined = null)
    {
        VaeModel model = Train(trainer);
        (string, IChannelEstimator Estimator)[] methods = refined is null
            ? [(alone, Create(refine: false))]
            : [(alone, Create(refine: false)), (refined, Create(refine: true))];
        try
        {
            return AfterTraining().Score(methods);
        }
        finally
        {
            Array.ForEach(methods, method => (method.Estimator as IDisposable)?.Dispose());
        }

        // A Compact model is scored and timed as it is deployed, in managed code, wherever it was trained.
        IChannelEstimator Create(bool refine) =>
            model.CreateEstimator(model.RequiresTorch ? Context.Device : ComputeDevice.Cpu, refine);
    }

    public IReadOnlyList<ComparisonRow> ScoreCnn(string method)
    {
        Capture[] captures = Array.ConvertAll(Scene.Training(SnrsDb, Recipe.TrainingCaptures), truth => truth.Capture);
        using var cnn = new UnsupervisedCnn(Scene.Array, Scene.Sector, Scene.Users, Context.Device);
        cnn.Train(captures, Recipe.CnnSteps, Context.Stage(0, TrainingShare).Report, Context.CancellationToken);
        return AfterTraining().Score((method, cnn));
    }

    /// <summary>
    /// Scores pseudo-labels as estimates of the angles. They are computed for all captures at once, so the time has no
    /// interval.
    /// </summary>
    public IEnumerable<ComparisonRow> ScorePseudoLabels(string method, PseudoLabelMethod kind) => SnrsDb.Select(snrDb =>
    {
        SimulatedCapture[] truths = [.. Scene.Test.WithSnrDb(snrDb).Simulate(Recipe.TestCaptures)];
        Capture[] captures = Array.ConvertAll(truths, truth => truth.Capture);
        long start = Stopwatch.GetTimestamp();
        Direction[][] labels = Trainer.WithPseudoLabels(kind).ComputePseudoLabels(captures, Context.CancellationToken);
        double time = Stopwatch.GetElapsedTime(start).TotalMicroseconds / truths.Length;
        var scorer = new Scorer();
        foreach ((SimulatedCapture truth, Direction[] directions) in truths.Zip(labels))
        {
            scorer.Add(directions, truth.Directions);
        }

        Angle bound = CramerRaoBound.RootMeanSquare(Scene.Array, truths);
        return new ComparisonRow(method, snrDb, scorer.ToScore(), bound.Degrees, new Measurement(time, double.NaN, double.NaN));
    });

    /// <summary>Scores a reference that is no estimator, since it may look at the truth. It is not timed.</summary>
    public IEnumerable<ComparisonRow> ScoreAnswers(string method, Func<SimulatedCapture, ChannelEstimate> answer) =>
        SnrsDb.Select(snrDb =>
        {
            SimulatedCapture[] truths = [.. Scene.Test.WithSnrDb(snrDb).Simulate(Recipe.TestCaptures)];
            var scorer = new Scorer();
            foreach (SimulatedCapture truth in truths)
            {
                scorer.Add(answer(truth), truth.Directions, truth.Gains);
            }

            Angle bound = CramerRaoBound.RootMeanSquare(Scene.Array, truths);
            var noTime = new Measurement(double.NaN, double.NaN, double.NaN);
            return new ComparisonRow(method, snrDb, scorer.ToScore(), bound.Degrees, noTime);
        });

    /// <summary>Trains a model, unless the cell has kept one.</summary>
    public VaeModel Train(VaeTrainer trainer)
    {
        string path = Context.FileStem + ".mimovae";
        string checkpoint = Context.FileStem + ".checkpoint";
        if (!File.Exists(path))
        {
            if (Recipe.KeepsCheckpoints)
            {
                trainer = trainer.WithCheckpoint(checkpoint, resume: true);
            }

            // The trainer passes the truth on only to the variants that are named for having labels.
            SimulatedCapture[] truths = Scene.Training(SnrsDb, Recipe.TrainingCaptures);
            IProgress<TrainingProgress> progress =
                Context.Stage(0, TrainingShare).Progress<TrainingProgress>(state => state.Fraction);
            trainer.TrainWithLabels(truths, progress, Context.CancellationToken).Save(path);
            File.Delete(checkpoint);
        }

        return VaeModel.Load(path);
    }

    private Trial AfterTraining() => this with { Context = Context.Stage(TrainingShare, 1) };
}
