using MimoVae.Channels;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Evaluation.Tests;

public class ExperimentTests
{
    private static readonly ExperimentRecipe Tiny = new("tiny", TrainingCaptures: 48, TestCaptures: 6, CnnSteps: 2, trainer => trainer) { SnrsDb = [5, 15], Epochs = (1, 1) };

    [TestCase("comparison", 2 * 8, "unsupervised CNN")]
    [TestCase("interpretability", 4, "learned decoder, angle labels")]
    [TestCase("local-optima", 11 + 4, "pseudo-labels, as printed")]
    [TestCase("accuracy", 4 * 17, "root-MUSIC, smoothed")]
    public void A_sweep_writes_a_row_for_each_curve_and_snr(string name, int curves, string method)
    {
        using var folder = new TemporaryFolder();
        ExperimentOutcome outcome = Run(Experiment.All.Single(experiment => experiment.Name == name), folder.Path, new());
        string[] lines = File.ReadAllLines(outcome.Files[0]);
        Assert.That(lines[0], Does.StartWith("scenario,method,snr_db,").And.EndWith(",scale,version"));
        Assert.That(lines, Has.Length.EqualTo(1 + (2 * curves)).And.Some.Contains(method));
        Assert.That(outcome.Files.Skip(1), Is.Not.Empty.And.All.EndWith(".png").And.All.Exist);
    }

    [Test]
    public void Shards_share_out_the_cells_and_the_last_one_publishes()
    {
        using var folder = new TemporaryFolder();
        ExperimentOutcome first = Run(Experiment.Landscape, folder.Path, new() { Shard = 1, Shards = 2 }), again = Run(Experiment.Landscape, folder.Path, new() { Shard = 1, Shards = 2 });
        ExperimentOutcome last = Run(Experiment.Landscape, folder.Path, new() { Shard = 2, Shards = 2 });
        Assert.That(new[] { first, again, last }.Select(run => (run.Computed, run.Pending, run.Files.Count)), Is.EqualTo(new[] { (2, 2, 0), (0, 2, 0), (2, 0, 4) }));
        Assert.That(File.ReadAllLines(last.Files[0]).Count(line => line.StartsWith("32,2,", StringComparison.Ordinal) && line.Contains("global minimum")), Is.EqualTo(4));
        Assert.That(() => Run(Experiment.Landscape, folder.Path, new() { Shard = 3, Shards = 2 }), Throws.InstanceOf<ArgumentException>());
    }

    [Test]
    public void Experiments_with_one_cell_folder_share_their_common_cells()
    {
        using var folder = new TemporaryFolder();
        var options = new ExperimentOptions { CellFolder = folder.File("cells"), Shards = 100 };
        Assert.That(Run(Experiment.Comparison, folder.File("a"), options).Computed, Is.EqualTo(1));
        Assert.That(Run(Experiment.Interpretability, folder.File("b"), options), Has.Property("Computed").Zero.And.Property("Pending").EqualTo(2));
    }

    [TestCase("{\"Version\":1,\"Result\":[{\"Degr", "damaged")]
    [TestCase("{\"Version\":1,\"Result\":[{}]}", "damaged")]
    [TestCase("{\"Version\":2,\"Result\":5}", "format 2")]
    public void A_bad_cell_is_named(string text, string cause)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(folder.File("cells/tiny")).FullName, "stationary-points.32x0.5.json"), text);
        Assert.That(() => Run(Experiment.Landscape, folder.Path, new()), Throws.InstanceOf<MimoVaeFormatException>().With.Message.Contains(cause));
    }

    [Test]
    public void The_papers_recipe_has_a_cell_for_each_snr()
    {
        using var folder = new TemporaryFolder();
        ExperimentRecipe recipe = Tiny with { TrainingCaptures = 20, TrainsPerSnr = true, KeepsCheckpoints = true, Configure = trainer => trainer.WithPreset(TrainingPreset.Paper).WithWidth(16) };
        ExperimentOutcome outcome = Experiment.Interpretability.Run(folder.Path, new() { Shards = 2 }, recipe, null, default);
        Assert.That((outcome.Cells, outcome.Computed), Is.EqualTo((6, 3)));
        Assert.That(Directory.GetFiles(folder.File("cells/tiny"), "rayleigh.vae.*").Select(Path.GetFileName), Is.EquivalentTo(new[] { "rayleigh.vae.5dB.json", "rayleigh.vae.5dB.mimovae" }));
    }

    [Test]
    public void The_cnn_learns_to_find_separated_users_without_labels()
    {
        Scene scene = Scene.Rayleigh;
        using var cnn = new UnsupervisedCnn(scene.Array, scene.Sector, scene.Users, ComputeDevice.Cpu);
        cnn.Train([.. scene.Training([10], 500).Select(truth => truth.Capture)], 200, _ => { }, default);
        Score score = Scorer.Evaluate(cnn, scene.Test.WithSnrDb(10).WithMinimumSeparation(Angle.FromDegrees(12)).Simulate(50));
        Assert.That(score.RmseDegrees.Value, Is.LessThan(0.2));
    }

    private static ExperimentOutcome Run(Experiment experiment, string folder, ExperimentOptions options) => experiment.Run(folder, options, Tiny, null, default);
}
