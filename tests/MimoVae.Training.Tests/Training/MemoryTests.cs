using MimoVae.Channels;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

/// <summary>What training keeps in memory stays within its limit.</summary>
public sealed class MemoryTests : FolderTests
{
    private const long Gigabyte = 1L << 30;

    [Test]
    public void The_features_of_a_large_plane_count_toward_the_gigabyte()
    {
        const int read = 100_000;
        var plane = AntennaArray.Rectangular(16, 16);
        Capture capture = CaptureSimulator.For(plane).WithUsers(1).WithSnapshots(2).Draw(1)[0];
        using var path = new CompactAoaResNet(new PathContext(plane, plane.DefaultSector, 1, 2));
        long bytesEach = (8L * capture.Samples.Length) + (4L * path.FeatureCount);
        using var log = new RecordingLog();

        // Half of the preparation is done when the sample is settled, and no feature has been computed yet.
        var stop = new Observer(progress => _ = progress.Fraction >= 0.02 ? throw new OperationCanceledException() : 0);
        VaeTrainer trainer = VaeTrainer.For(plane).WithPrior(ChannelPrior.Rayleigh(1)).WithLogging(log);
        Assert.That(() => trainer.Train(Enumerable.Repeat(capture, read), stop), Throws.TypeOf<OperationCanceledException>());

        Assert.That(read * bytesEach, Is.GreaterThan(3 * Gigabyte));
        Assert.That(log.Lines.Select(line => line.Text), Has.One.Contains($"sample of {Gigabyte / bytesEach} of the {read} captures"));
    }

    [Test]
    public void Short_captures_of_mixed_lengths_are_not_expanded_to_the_size_of_the_array()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(32)).WithUsers(1).WithSnrDb(10);
        Capture[] captures = [.. scene.WithSnapshots(2).Draw(30), .. scene.WithSeed(2).WithSnapshots(3).Draw(30)];
        var lengths = new HashSet<long>();

        VaeTrainer.For(scene.Array).WithUsers(1).WithEpochs(1, 1).WithChannelPath(_ => new WatchedPath(lengths)).Train(captures);

        Assert.That(lengths, Is.Not.Empty.And.All.LessThanOrEqualTo(3));
    }

    [Test]
    public void A_run_that_kept_more_than_fits_today_resumes_with_its_sample()
    {
        string path = Folder.File("run.checkpoint");
        VaeTrainer roomy = Small.Brief.WithCheckpoint(path, resume: true);
        VaeTrainer tight = roomy.WithMemoryLimit(100_000);

        byte[] ofAll = roomy.Train(Small.Captures).Bytes();
        Assert.That(tight.Train(Small.Captures).Bytes(), Is.EqualTo(ofAll));

        File.Delete(path);
        byte[] ofSome = tight.Train(Small.Captures).Bytes();
        Assert.That(ofSome, Is.Not.EqualTo(ofAll));
        Assert.That(tight.Train(Small.Captures).Bytes(), Is.EqualTo(ofSome));
    }

    [Test]
    public void Too_little_memory_for_a_sample_is_named() => Assert.That(
        () => Small.Brief.WithMemoryLimit(5000).Train(Small.Captures),
        Throws.TypeOf<TrainingException>().With.Message.Contains("fit in memory"));

    private sealed class WatchedPath(HashSet<long> lengths) : ChannelPath("watched")
    {
        public override bool AcceptsAnySnapshots => true;

        public override GainPosterior EstimateGains(SteeredBatch steered)
        {
            lengths.Add(steered.Batch.Snapshots);
            return ClosedFormChannelPath.Solve(steered);
        }
    }
}
