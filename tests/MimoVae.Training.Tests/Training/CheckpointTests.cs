using System.Buffers.Binary;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class CheckpointTests : IDisposable
{
    private static readonly VaeTrainer s_tiny = Small.Brief.WithWidth(4).WithChannelPath(_ => new ClosedFormChannelPath());

    private readonly TemporaryFolder _folder = new();

    private string File => _folder.File("run.checkpoint");

    public void Dispose() => _folder.Dispose();

    [TestCase(TrainingPreset.Compact, 0.3)]
    [TestCase(TrainingPreset.Compact, 0.6)]
    [TestCase(TrainingPreset.Paper, 0.7)]
    public void A_cancelled_run_resumes_to_the_model_of_an_unbroken_one(TrainingPreset preset, double fraction)
    {
        VaeTrainer trainer = preset == TrainingPreset.Paper ? Small.BriefPaper : Small.Brief.WithBatchSize(10);
        using var cancellation = new CancellationTokenSource();
        var observer = new Observer(progress => (progress.Fraction > fraction ? cancellation : null)?.Cancel());

        Assert.That(() => trainer.WithCheckpoint(File).Train(Small.Captures, observer, cancellation.Token), Throws.InstanceOf<OperationCanceledException>());
        var resumed = new List<TrainingProgress>();
        VaeModel model = trainer.WithCheckpoint(File, resume: true).Train(Small.Captures, new Observer(resumed.Add));

        Assert.That(resumed.First(progress => progress.Phase is not null).Fraction, Is.GreaterThan(fraction));
        Assert.That(model.Bytes(), Is.EqualTo(trainer.Train(Small.Captures).Bytes()));
    }

    [Test]
    public void A_run_that_dies_without_warning_resumes_from_its_last_epoch([Values(0, 1, 2)] int epochs)
    {
        VaeTrainer trainer = Small.Brief.WithBatchSize(10).WithAblation(new() { Objective = epochs == 1 ? ObjectiveKind.PlainVae : ObjectiveKind.Elbo });
        var observer = new Observer(progress => _ = progress.Fraction > (epochs + 0.5) / 3 ? throw new IOException("The process ends here.") : 0);

        Assert.That(() => trainer.WithCheckpoint(File).Train(Small.Captures, observer), Throws.TypeOf<IOException>());

        Assert.That(Checkpoint.Load(File).State.History, Has.Count.EqualTo(epochs));
        Assert.That(trainer.WithCheckpoint(File, resume: true).Train(Small.Captures).Bytes(), Is.EqualTo(trainer.Train(Small.Captures).Bytes()));
    }

    [Test]
    public void A_finished_run_resumes_to_the_same_model_or_trains_on()
    {
        VaeTrainer trainer = s_tiny.WithCheckpoint(File, resume: true);

        VaeModel first = trainer.Train(Small.Captures);

        Assert.That(trainer.Train(Small.Captures).Bytes(), Is.EqualTo(first.Bytes()));
        Assert.That(trainer.WithEpochs(1, 4).Train(Small.Captures).History, Has.Count.EqualTo(5).And.SupersetOf(first.History));
    }

    [Test]
    public void A_checkpoint_of_another_run_is_refused_by_name_and_kept()
    {
        VaeTrainer trainer = s_tiny.WithCheckpoint(File, resume: true);
        trainer.Train(Small.Captures);
        byte[] before = System.IO.File.ReadAllBytes(File);

        Assert.That(() => trainer.WithSeed(2).Train(Small.Captures), Throws.ArgumentException.With.Message.Contains("seed (then 1; now 2)"));
        Assert.That(() => trainer.Train(Small.Scene.WithSeed(5).Draw(220)), Throws.ArgumentException.With.Message.Contains("differ: captures"));
        Assert.That(System.IO.File.ReadAllBytes(File), Is.EqualTo(before));
    }

    [Test]
    public void A_changed_start_of_self_calibration_is_noticed()
    {
        VaeTrainer From(ArrayCalibration? start) => VaeTrainer.For(Small.Array.WithCalibration(start))
            .WithUsers(2).WithWidth(4).WithEpochs(1, 0).WithSelfCalibration().WithCheckpoint(File, resume: true);
        ArrayCalibration Faults(int seed) => ArrayCalibration.Random(8, 1, Angle.FromDegrees(10), seed: seed);
        Capture[] captures = Small.Captures[..40];

        byte[] first = From(Faults(1)).Train(captures).Bytes();

        Assert.That(From(Faults(1)).Train(captures).Bytes(), Is.EqualTo(first));
        Assert.That(() => From(Faults(2)).Train(captures), Throws.ArgumentException.With.Message.Contains("differ: starting calibration"));
        Assert.That(() => From(null).Train(captures), Throws.ArgumentException.With.Message.Contains("differ: starting calibration"));
    }

    [Test]
    public void A_changed_prior_of_the_starting_model_is_noticed()
    {
        VaeModel trained = s_tiny.Train(Small.Captures);
        VaeTrainer From(GainPriors priors) => VaeTrainer.For(Small.Array)
            .WithStartingModel(new(trained.Array, trained.Sector, trained.Users, priors, trained.Architecture, trained.Tensors, [], []))
            .WithEpochs(0, 1).WithCheckpoint(File, resume: true);
        Capture[] captures = Small.Captures[..20];

        From(new([ChannelPrior.Rayleigh(2)])).Train(captures);

        foreach (GainPriors changed in new GainPriors[] { new([ChannelPrior.Rician(2)]), new([ChannelPrior.Rayleigh(2)], PowerSpread: 1) })
        {
            Assert.That(() => From(changed).Train(captures), Throws.ArgumentException.With.Message.Contains("differ: starting prior"));
        }
    }

    [Test]
    public void A_sector_that_changed_by_less_than_its_printed_digits_is_noticed()
    {
        VaeTrainer trainer = s_tiny.WithCheckpoint(File, resume: true);
        trainer.WithSector(Sector.FromDegrees(-60, 60)).Train(Small.Captures);

        Assert.That(
            () => trainer.WithSector(Sector.FromDegrees(-60, 60.00001)).Train(Small.Captures),
            Throws.ArgumentException.With.Message.Contains("differ: sector"));
    }

    [Test]
    public void A_checkpoint_that_needs_a_feature_which_the_reader_lacks_is_refused_by_its_name()
    {
        var later = new Container("CKPT", "checkpoint", 1) { KnownFeatures = ["time travel"] };
        using (FileStream stream = System.IO.File.Create(File))
        {
            later.Write(stream, "{}"u8, [], "time travel");
        }

        Assert.That(
            () => s_tiny.WithCheckpoint(File, resume: true).Train(Small.Captures),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("needs 'time travel'"));
    }

    [Test]
    public void Any_flipped_byte_and_any_cut_is_refused()
    {
        s_tiny.WithCheckpoint(File).Train(Small.Captures);
        byte[] whole = System.IO.File.ReadAllBytes(File);

        for (int i = 0; i < whole.Length; i++)
        {
            byte[] flipped = [.. whole];
            flipped[i] ^= (byte)(1 << (i % 8));
            Assert.Throws<MimoVaeFormatException>(() => Checkpoint.Load(new MemoryStream(flipped), "data"), $"byte {i} flipped");
            Assert.Throws<MimoVaeFormatException>(() => Checkpoint.Load(new MemoryStream(whole, 0, i), "data"), $"cut at {i}");
        }
    }

    [Test]
    public void A_newer_format_and_a_model_are_refused_with_their_cause()
    {
        VaeTrainer trainer = s_tiny.WithCheckpoint(File, resume: true);
        VaeModel model = trainer.Train(Small.Captures);
        byte[] bytes = System.IO.File.ReadAllBytes(File);
        bytes[12] = 3;
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(24), Container.Checksum(bytes.AsSpan(0, 24)));

        System.IO.File.WriteAllBytes(File, bytes);
        Assert.That(() => trainer.Train(Small.Captures), Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("Update MimoVae"));
        model.Save(File);
        Assert.That(() => trainer.Train(Small.Captures), Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains("not a checkpoint"));
    }
}
