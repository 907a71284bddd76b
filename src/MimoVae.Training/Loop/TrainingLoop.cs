using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>Runs the two phases epoch by epoch, and keeps the weights with the best held-out ELBO.</summary>
internal sealed class TrainingLoop(
    TrainingSettings settings,
    Recipe recipe,
    TrainingData data,
    DualPathEncoder encoder,
    Learner learner,
    RunIdentity identity,
    RunReporter reporter)
{
    private const int StepsPerReport = 16;

    // An epoch may skip ten steps and one in fifty more, but never over half of them.
    private const int MostSkippedSteps = 10;
    private const int StepsPerFurtherSkip = 50;

    private TensorSet? _best;

    public ScheduleState State { get; private set; } = new();

    public void Restore(Checkpoint checkpoint)
    {
        identity.RequireSameAs(checkpoint.Identity, settings.CheckpointPath!);
        learner.Import(checkpoint.Tensors, checkpoint.OptimizerSteps);
        State = checkpoint.State;
        _best = checkpoint.Best;
        reporter.Note($"Resuming from '{settings.CheckpointPath}' after {State.History.Count} epochs and {State.Step} steps.");
    }

    /// <summary>Trains to the end of the schedule, and leaves the best weights in the encoder.</summary>
    public void Run(CancellationToken cancellationToken)
    {
        SaveCheckpoint();
        if (State.Phase == TrainingPhase.Initialization)
        {
            RunPhase(cancellationToken);
            State.StartElboPhase();
            learner.StartElboPhase();
            KeepIfBest(HeldOutLoss());
        }

        RunPhase(cancellationToken);
        encoder.ImportWeights(_best!);
        reporter.Training(1, State.Phase, State.History);
    }

    private void RunPhase(CancellationToken cancellationToken)
    {
        PhaseRecipe phase = recipe[State.Phase];
        while (State.Epoch < State.Plan(phase).End)
        {
            int steps = RunEpoch(cancellationToken);
            double loss = HeldOutLoss();
            State.FinishEpoch(phase, loss);
            if (State.Phase == TrainingPhase.Elbo)
            {
                KeepIfBest(loss);
            }

            SaveCheckpoint();
            reporter.EpochFinished(State.History[^1], State.Epoch, State.Plan(phase).End);
            reporter.Training(State.Fraction(recipe, steps), State.Phase, State.History);
        }
    }

    private int RunEpoch(CancellationToken cancellationToken)
    {
        long epoch = State.History.Count;
        TrainingExample[][] batches =
            data.Shuffle(recipe.BatchSize, Seeds.For(settings.Seed, RandomStream.Order, epoch));
        while (State.Step < batches.Length)
        {
            if (State.Step % StepsPerReport == 0 || settings.Preset == TrainingPreset.Paper)
            {
                reporter.Training(State.Fraction(recipe, batches.Length), State.Phase, State.History);
            }

            if (cancellationToken.IsCancellationRequested)
            {
                SaveCheckpoint();
                throw new OperationCanceledException(cancellationToken);
            }

            using DisposeScope scope = NewDisposeScope();
            int seed = Seeds.For(settings.Seed, RandomStream.Noise, (epoch << 32) + State.Step);
            double rate = State.LearningRate(recipe, batches.Length);
            double loss = learner.Step(State.Phase, data.Load(batches[State.Step]), rate, seed);
            State.Step++;
            if (double.IsFinite(loss))
            {
                State.LossSum += loss;
                continue;
            }

            State.SkippedInAll++;
            State.Skipped++;
            if (State.Skipped > Math.Min(batches.Length / 2, MostSkippedSteps + (batches.Length / StepsPerFurtherSkip)))
            {
                throw Diverged($"{State.Skipped} of its {State.Step} steps had a loss or gradient that was not finite");
            }
        }

        return batches.Length;
    }

    private double HeldOutLoss()
    {
        double loss = data.AverageHeldOut(batch => learner.Evaluate(State.Phase, batch));
        return double.IsFinite(loss) ? loss : throw Diverged("the held-out loss is not finite");
    }

    private void KeepIfBest(double loss)
    {
        if (loss < State.BestLoss)
        {
            State.BestLoss = loss;
            _best = encoder.ExportWeights();
        }
    }

    private void SaveCheckpoint()
    {
        if (settings.CheckpointPath is not { } path)
        {
            return;
        }

        // A step that was refused can still have spoiled the batch-norm statistics, and those must not replace a sound
        // checkpoint.
        TensorSet tensors = learner.Export();
        if (!tensors.Values.All(tensor => tensor.Values.All(float.IsFinite)))
        {
            throw Diverged("a weight or a statistic is not finite");
        }

        new Checkpoint(identity, State, learner.OptimizerSteps, tensors, _best).Save(path);
    }

    private TrainingException Diverged(string sign)
    {
        string rate = FormattableString.Invariant($"{recipe.Initialization.LearningRate:G3}");
        return new TrainingException(
            $"Training diverged in epoch {State.History.Count + 1}: {sign}. "
            + $"Lower the learning rate from {rate}, and check any path of your own for divisions by zero.");
    }
}
