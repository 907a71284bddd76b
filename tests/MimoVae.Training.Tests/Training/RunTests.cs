using Microsoft.Extensions.Logging;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;

namespace MimoVae.Training.Tests;

public sealed class RunTests
{
    [Test]
    public void A_seed_repeats_a_model_exactly_even_beside_another_training()
    {
        byte[][] alone = [Train(1), Train(2)];
        using var barrier = new Barrier(2);

        // The barrier makes the two runs alternate from report to report, whatever the scheduler does.
        byte[][] together = Task.WhenAll(Enumerable.Range(1, 2).Select(seed => Task.Factory.StartNew(
            () => Train(seed, new Observer(_ => barrier.SignalAndWait(TimeSpan.FromSeconds(2)))), TaskCreationOptions.LongRunning))).Result;

        Assert.That(together, Is.EqualTo(alone));
        Assert.That(alone[0], Is.Not.EqualTo(alone[1]));

        static byte[] Train(int seed, Observer observer = null) => Small.Brief.WithSeed(seed).Train(Small.Captures, observer).Bytes();
    }

    [Test]
    public void Ten_trainings_leak_no_tensors()
    {
        VaeTrainer[] trainers =
        [
            Small.Brief, Small.BriefPaper, Small.Brief.WithWidth(8), Small.Brief.WithChannelPath(_ => new ClosedFormChannelPath()),
            Small.Brief.WithAblation(new() { Objective = ObjectiveKind.PlainVae }),
        ];
        GC.Collect();
        GC.WaitForPendingFinalizers();
        DisposeScopeManager.Statistics.Reset();

        foreach (VaeTrainer trainer in trainers.Concat(trainers))
        {
            using var estimator = new TorchEstimator(trainer.Train(Small.Captures[..50]), refine: false);
            estimator.Estimate(Small.Captures[0]);
        }

        Assert.That(() => Small.Brief.WithAoaPath(context => new DenseAoaPath(context, directions => directions * float.NaN)).Train(Small.Captures), Throws.TypeOf<TrainingException>());
        Assert.That(DisposeScopeManager.Statistics.CreatedInScopeCount, Is.GreaterThan(10_000));
        Assert.That(DisposeScopeManager.Statistics.ThreadTotalLiveCount, Is.Zero);
    }

    [Test]
    public void The_number_of_live_tensors_is_the_same_in_every_epoch()
    {
        var live = new HashSet<long>();

        Small.Brief.WithEpochs(3, 5).Train(Small.Captures, new Observer(progress => _ = progress.Phase is not null && live.Add(DisposeScopeManager.Statistics.ThreadTotalLiveCount)));

        Assert.That(live, Has.Exactly(1).Items);
    }

    [Test]
    public void Progress_rises_to_one_through_both_phases()
    {
        var reports = new List<TrainingProgress>();

        VaeModel model = Small.Brief.Train(Small.Captures, new Observer(reports.Add));

        Assert.That(reports.Select(report => report.Fraction), Is.Ordered.And.Some.InRange(0.3, 0.7));
        Assert.That(reports.Select(report => report.Phase).Distinct(), Is.EqualTo(new TrainingPhase?[] { null, TrainingPhase.Initialization, TrainingPhase.Elbo }));
        Assert.That(reports[^1], Is.EqualTo(new TrainingProgress(1, TrainingPhase.Elbo, 3, model.History[2])));
    }

    [Test]
    public void Epochs_and_warnings_are_logged()
    {
        using var log = new RecordingLog();

        VaeModel model = Small.Brief.WithLogging(log).Train(Small.Captures[..50]);

        Assert.That(log.Lines.Count(line => line.Text.Contains("training loss", StringComparison.Ordinal)), Is.EqualTo(3));
        Assert.That(log.Lines.Where(line => line.Level == LogLevel.Warning).Select(line => line.Text), Is.Not.Empty.And.EqualTo(model.Warnings));
    }
}
