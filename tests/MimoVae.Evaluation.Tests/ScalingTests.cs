using System.Globalization;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Evaluation.Tests;

public sealed class ScalingTests
{
    private static readonly LadderRun s_run = new(new LadderSchedule(40, 1, 1, BatchSize: 16, LearningRate: 1e-3));
    private static readonly ExperimentRecipe s_recipe = ExperimentRecipe.For(ExperimentScale.Standard) with { TestCaptures = 200 };

    [Test]
    public void A_rung_has_a_row_for_each_reference_and_each_run()
    {
        using var folder = new TemporaryFolder();
        LadderRun tuned = s_run with { Head = ChannelHead.Combiner, FineTunings = [s_run.Schedule with { ElboEpochs = 2 }] };
        var experiment = new ScalingExperiment([new Rung(6, 1, 3, SnrDb: 10, [s_run, s_run with { Seed = 2 }, tuned])]);

        ExperimentOutcome outcome = experiment.Run(folder.Path, new ExperimentOptions(), s_recipe, null, default);

        string[] lines = File.ReadAllLines(outcome.Files[0]);
        Assert.That(lines, Has.Length.EqualTo(1 + 6 + 3));
        Assert.That(outcome.Files[1], Does.EndWith("ladder.png").And.Exist);

        // Half of a Rician gain's power is its mean, and 6 elements at 10 dB leave an error of 1/(60 + 2).
        Assert.That(GainNmseDb(lines, "prior mean").Single(), Is.EqualTo(-3).Within(0.5));
        Assert.That(GainNmseDb(lines, "closed form, true angles").Single(), Is.EqualTo(-17.9).Within(0.7));
        Assert.That(GainNmseDb(lines, "published"), Has.Length.EqualTo(2).And.Unique);
        var model = VaeModel.Load(folder.File("cells/standard/n6-k1-m3.combiner-head.width16.40x1+1.batch16.rate0.001.cool0.5.labels1.then40x1+2.batch16.rate0.001.cool0.5.labels1.seed1.mimovae"));
        Assert.That(model.ToString(), Does.Contain("resnet18-combiner"));
        Assert.That(model.History, Has.Count.EqualTo(1 + 2));
    }

    [Test]
    public void A_stopped_cell_leaves_a_checkpoint_until_it_is_finished()
    {
        using var folder = new TemporaryFolder();
        using var cancellation = new CancellationTokenSource();
        var experiment = new ScalingExperiment([new Rung(6, 1, 3, SnrDb: 10, [s_run])]);
        var options = new ExperimentOptions { Shard = 1, Shards = 2 };

        Assert.That(
            () => experiment.Run(folder.Path, options, s_recipe, new StopHalfway(cancellation), cancellation.Token),
            Throws.InstanceOf<OperationCanceledException>());
        Assert.That(Extensions(), Is.EquivalentTo([".checkpoint"]));
        experiment.Run(folder.Path, options, s_recipe, null, default);
        Assert.That(Extensions(), Is.EquivalentTo([".json", ".mimovae"]));

        IEnumerable<string?> Extensions() => Directory.GetFiles(folder.File("cells/standard")).Select(Path.GetExtension);
    }

    [Test]
    public void No_two_runs_of_a_rung_share_a_cell()
    {
        foreach (Rung rung in Ladder.Rungs)
        {
            Assert.That(rung.Runs.Select(run => run.Name), Is.Unique);
        }
    }

    /// <summary>Columns are counted from the end, since a method's name may hold a comma.</summary>
    private static double[] GainNmseDb(string[] lines, string method)
    {
        string[] header = lines[0].Split(',');
        int fromEnd = header.Length - Array.IndexOf(header, "gain_nmse_db");
        return
        [
            .. from line in lines
               where line.Contains(method, StringComparison.Ordinal)
               select double.Parse(line.Split(',')[^fromEnd], CultureInfo.InvariantCulture),
        ];
    }

    private sealed class StopHalfway(CancellationTokenSource cancellation) : IProgress<ExperimentProgress>
    {
        public void Report(ExperimentProgress value)
        {
            if (value.Fraction > 0.3)
            {
                cancellation.Cancel();
            }
        }
    }
}
