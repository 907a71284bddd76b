using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

public sealed class PaperPresetTests
{
    private const string WidthWarning = "pools a capture into";

    private static readonly CaptureSimulator s_oneUser =
        CaptureSimulator.For(Small.Array).WithPrior(ChannelPrior.Rician(1)).WithSnrDb(10);

    private static readonly VaeTrainer s_fast = VaeTrainer.For(Small.Array)
        .WithUsers(1)
        .WithPreset(TrainingPreset.Paper)
        .WithWidth(16)
        .WithPrior(ChannelPrior.Rician(1))
        .WithPseudoLabels(PseudoLabelMethod.SuccessiveCancellation)
        .WithBatchSize(64)
        .WithLearningRate(3e-3)
        .WithCoolDown(0.5);

    /// <summary>An answer that ignores the capture has a median error of 30° and a gain NMSE of −3 dB.</summary>
    [Test]
    public void Each_published_ResNet18_learns_without_labels()
    {
        CaptureSimulator scene = s_oneUser.WithSnapshots(2);

        VaeModel model = s_fast.WithEpochs(4, 8).Train(scene.Draw(2500));

        using var estimator = new TorchEstimator(model, refine: false);
        SimulatedCapture[] truths = scene.Unseen();
        IReadOnlyList<ChannelEstimate> estimates = estimator.EstimateAll(truths.Unlabelled());
        Assert.That(MedianError(estimates, truths), Is.LessThan(1.5));
        Assert.That(GainNmseDb(estimates, truths), Is.LessThan(-7));
    }

    /// <summary>The 80 gains are 160 numbers, and the network pools a capture into 128.</summary>
    [Test]
    public void The_combiner_head_learns_more_gains_than_the_network_has_features()
    {
        CaptureSimulator scene = s_oneUser.WithSnapshots(80);

        VaeModel model = s_fast.WithChannelHead(ChannelHead.Combiner).WithBatchSize(32).WithEpochs(4, 4).Train(scene.Draw(1500));

        using var estimator = new TorchEstimator(VaeModel.Load(new MemoryStream(model.Bytes())), refine: false);
        SimulatedCapture[] truths = scene.Unseen(100);
        Assert.That(GainNmseDb(estimator.EstimateAll(truths.Unlabelled()), truths), Is.LessThan(-8));
        Assert.That(model.Warnings, Has.None.Contains(WidthWarning));
    }

    [TestCase(32, 16, null)]
    [TestCase(33, 16, "2 × 33 complex gains are 132, so it cannot learn them all. Use a width of at least 32 or")]
    [TestCase(33, 32, null)]
    [TestCase(513, 16, "all. Use the combiner head")]
    public void A_width_that_cannot_carry_the_gains_gets_a_warning(int snapshots, int width, string? expected)
    {
        Capture[] captures = Small.Scene.WithSnapshots(snapshots).Draw(20);

        VaeModel model = Small.BriefPaper.WithWidth(width).WithEpochs(1, 0).Train(captures);

        string? warning = model.Warnings.SingleOrDefault(text => text.Contains(WidthWarning, StringComparison.Ordinal));
        Assert.That(warning, expected is null ? Is.Null : Does.Contain(expected));
    }

    [Test]
    public void Only_a_model_with_the_combiner_head_is_refused_by_an_older_reader()
    {
        var older = new Container("MODL", "model", version: 1) { KnownFeatures = [] };
        byte[] published = Small.BriefPaper.Train(Small.Captures[..40]).Bytes();
        byte[] combiner = Small.BriefPaper.WithChannelHead(ChannelHead.Combiner).Train(Small.Captures[..40]).Bytes();

        Assert.That(() => older.Read(new MemoryStream(published), "data"), Throws.Nothing);
        Assert.That(
            () => older.Read(new MemoryStream(combiner), "data"),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("'combiner head'"));
    }

    [Test]
    public void Fine_tuning_keeps_the_head_and_no_other_path_takes_one()
    {
        VaeModel start = Small.BriefPaper.WithChannelHead(ChannelHead.Combiner).Train(Small.Captures[..40]);
        VaeTrainer tuner = VaeTrainer.For(Small.Array).WithStartingModel(start).WithEpochs(0, 1);

        Assert.That(tuner.Train(Small.Captures[..40]).Architecture.ChannelPath, Is.EqualTo(Architecture.Combiner));
        Assert.That(
            () => tuner.WithChannelHead(ChannelHead.Published).Train(Small.Captures),
            Throws.ArgumentException.With.Message.Contains("brings its own channel head"));
        Assert.That(
            () => Small.Brief.WithChannelHead(ChannelHead.Combiner).Train(Small.Captures),
            Throws.ArgumentException.With.Message.Contains("Only the Paper preset"));
    }

    [Test]
    public void Fine_tuning_keeps_the_batch_norm_statistics_only_with_a_cool_down([Values(0, 1)] double coolDown)
    {
        VaeModel start = Small.BriefPaper.Train(Small.Captures[..40]);

        // With no ELBO epochs, the weights that are kept are the last ones.
        VaeTrainer tuner = VaeTrainer.For(Small.Array).WithStartingModel(start).WithEpochs(1, 0).WithCoolDown(coolDown);
        VaeModel tuned = tuner.Train(Small.Captures[40..80]);

        string[] changed =
            [.. start.Tensors.Keys.Where(name => !start.Tensors[name].Values.SequenceEqual(tuned.Tensors[name].Values))];
        Assert.That(changed, Has.Some.EndsWith("weight"));
        Assert.That(changed.Any(name => name.Contains("running", StringComparison.Ordinal)), Is.EqualTo(coolDown == 0));
    }

    /// <summary>The phase has 100 epochs of 100 steps, and the published rate is 1e-4.</summary>
    [TestCase(null, 0, 1e-4)]
    [TestCase(null, 99, 1e-4)]
    [TestCase(0.0, 0, 1e-4)]
    [TestCase(0.5, 1, 0.5e-4)]
    [TestCase(0.5, 50, 1e-4)]
    [TestCase(0.5, 75, 0.5e-4)]
    [TestCase(1.0, 90, 0.1e-4)]
    public void The_rate_is_fixed_unless_there_is_a_cool_down(double? share, int epoch, double expected)
    {
        var settings = new TrainingSettings(Small.Array) { GivenPreset = TrainingPreset.Paper, ElboEpochs = 100, CoolDown = share };
        var state = new ScheduleState { Phase = TrainingPhase.Elbo, Epoch = epoch };

        double rate = state.LearningRate(Recipe.For(settings, captures: 12_800, attainableLoss: 0), stepsPerEpoch: 100);

        Assert.That(rate, Is.EqualTo(expected).Within(1).Percent);
    }

    [Test]
    public void A_cool_down_outside_0_to_1_is_refused([Values(-0.1, 1.1, double.NaN)] double share) => Assert.That(
        () => Small.Brief.WithCoolDown(share),
        Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("from 0 to 1"));

    [Test]
    public void A_checkpoint_does_not_resume_with_another_cool_down()
    {
        using var folder = new TemporaryFolder();
        VaeTrainer trainer = Small.Brief.WithCheckpoint(folder.File("run.checkpoint"), resume: true);
        trainer.Train(Small.Captures);

        Assert.That(
            () => trainer.WithCoolDown(0.2).Train(Small.Captures),
            Throws.ArgumentException.With.Message.Contains("cool-down of 0.2"));
    }

    [Test]
    public void The_AoA_path_steps_with_the_gains_from_after_the_channel_paths_step()
    {
        var passes = new List<(bool Learns, double Weight)>();

        // The 36 training captures are one batch.
        Small.BriefPaper.WithEpochs(0, 1).WithChannelPath(_ => new WatchedChannelPath(passes)).Train(Small.Captures[..40]);

        int ownStep = passes.FindIndex(pass => pass.Learns);
        Assert.That(passes, Has.Count.EqualTo(4), "a held-out pass, the two steps, and another held-out pass");
        Assert.That(ownStep, Is.EqualTo(1));
        Assert.That(passes[ownStep + 1].Weight, Is.Not.EqualTo(passes[ownStep].Weight));
    }

    private static double MedianError(IReadOnlyList<ChannelEstimate> estimates, SimulatedCapture[] truths) =>
        estimates.Select(estimate => estimate.Users.Select(user => user.Direction)).Errors(truths).Median();

    private static double GainNmseDb(IReadOnlyList<ChannelEstimate> estimates, SimulatedCapture[] truths)
    {
        double error = 0;
        double power = 0;
        foreach ((ChannelEstimate estimate, SimulatedCapture truth) in estimates.Zip(truths))
        {
            foreach ((int snapshot, Complex gain) in truth.Gains.Row(0).Index())
            {
                MathNet.Numerics.Complex32 found = estimate.Users[0].Gains.Span[snapshot];
                error += Math.Pow((found.ToComplex() - gain).Magnitude, 2);
                power += Math.Pow(gain.Magnitude, 2);
            }
        }

        return 10 * Math.Log10(error / power);
    }

    /// <summary>The closed form's gains times one weight. It records its mode and that weight at each pass.</summary>
    private sealed class WatchedChannelPath : ChannelPath
    {
        private readonly List<(bool Learns, double Weight)> _passes;

        public WatchedChannelPath(List<(bool Learns, double Weight)> passes)
            : base("watched")
        {
            _passes = passes;
            register_parameter("weight", new TorchSharp.Modules.Parameter(ones(1).Times(0.5)));
        }

        public override GainPosterior EstimateGains(SteeredBatch steered)
        {
            Tensor weight = get_parameter("weight")!;
            _passes.Add((training, weight.Value()));
            GainPosterior best = ClosedFormChannelPath.Solve(steered);
            return new GainPosterior(best.Mean * weight, best.Factor);
        }
    }
}
