using System.Globalization;
using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

/// <summary>Opens the committed files of format 1. If one of these fails, the format has changed: migrate, and leave the files alone.</summary>
public sealed class FormatOneTests
{
    private static readonly string s_folder = Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.Training.Tests", "Format1");
    private static readonly AntennaArray s_plane = AntennaArray.Rectangular(3, 3);

    private static readonly VaeTrainer s_trainer = VaeTrainer.For(Small.Array).WithUsers(2).WithSector(Sector.FromDegrees(-60, 60))
        .WithWidth(8).WithChannelPath(context => new CompactChannelResNet(context, 16)).WithBatchSize(16).WithEpochs(10, 10);

    [Test]
    public void A_model_gives_the_answers_that_it_gave_when_it_was_written([Values("line", "plane", "surveyed")] string name, [Values] bool throughTorch)
    {
        VaeModel model = VaeModel.Load(Path.Combine(s_folder, $"{name}.mimovae"));
        using TorchEstimator torch = throughTorch ? new(model, refine: false) : null;

        double[] answers = Answers((IChannelEstimator)torch ?? model.CreateEstimator(refine: false), model.Array);

        Assert.That(answers, Is.EqualTo(File.ReadLines(Path.Combine(s_folder, $"{name}.txt")).Select(line => double.Parse(line, CultureInfo.InvariantCulture))).Within(0.01));
    }

    /// <summary>The release would skip a new header key in silence, so a model that needs nothing new must have none.</summary>
    [Test]
    public void A_model_that_needs_nothing_new_is_saved_as_the_release_saved_it([Values("line", "plane", "surveyed")] string name)
    {
        string path = Path.Combine(s_folder, $"{name}.mimovae");

        Assert.That(VaeModel.Load(path).Bytes(), Is.EqualTo(File.ReadAllBytes(path)));
    }

    [Test]
    public void The_checkpoint_resumes()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Path.Combine(s_folder, "line.checkpoint"), folder.File("copy"));
        VaeModel written = VaeModel.Load(Path.Combine(s_folder, "line.mimovae"));

        VaeModel resumed = s_trainer.WithEpochs(10, 11).WithCheckpoint(folder.File("copy"), resume: true).Train(Captures(Small.Array, 400));

        Assert.That(resumed.History.SkipLast(1), Is.EqualTo(written.History));
        Assert.That(resumed.History[^1].ValidationLoss, Is.EqualTo(written.History[^1].ValidationLoss).Within(0.01));
    }

    [Test]
    [Explicit("This is how the files were made. It refuses to replace them.")]
    public void Write_the_files()
    {
        Assert.That(Directory.Exists(s_folder), Is.False);
        Write("line", s_trainer.WithCheckpoint(Path.Combine(s_folder, "line.checkpoint")).Train(Captures(Small.Array, 400)));
        Write("plane", VaeTrainer.For(s_plane).WithUsers(2).WithChannelPath(_ => new ClosedFormChannelPath()).WithEpochs(20, 10).Train(Captures(s_plane, 400)));
    }

    /// <summary>The release took a line whose surveyed y wobbles for a plane, so this model has a plane's networks.</summary>
    [Test]
    [Explicit("This made the files, in a checkout of the release. It refuses to replace them.")]
    public void Write_the_surveyed_line()
    {
        Assert.That(File.Exists(Path.Combine(s_folder, "surveyed.mimovae")), Is.False);
        var array = AntennaArray.FromPositions(Enumerable.Range(0, 8).Select(n => new ElementPosition(0.5 * n, 0.001 * (n % 3))));
        VaeTrainer trainer = VaeTrainer.For(array).WithUsers(2).WithChannelPath(_ => new ClosedFormChannelPath());
        Write("surveyed", trainer.WithEpochs(20, 10).Train(Captures(array, 400)));
    }

    private static void Write(string name, VaeModel model)
    {
        model.Save(Path.Combine(s_folder, $"{name}.mimovae"));
        double[] answers = Answers(model.CreateEstimator(refine: false), model.Array);
        File.WriteAllLines(
            Path.Combine(s_folder, $"{name}.txt"), answers.Select(value => value.ToString("F4", CultureInfo.InvariantCulture)));
    }

    /// <summary>For each user of three captures: azimuth and elevation in degrees, and the first gain in units of its typical size.</summary>
    private static double[] Answers(IChannelEstimator estimator, AntennaArray array) =>
    [
        .. Captures(array, 3).SelectMany(capture => estimator.Estimate(capture).Users)
            .SelectMany(user => new[] { user.Direction.Azimuth.Degrees, user.Direction.Elevation.Degrees, user.Gains.Span[0].Real / 10, user.Gains.Span[0].Imaginary / 10 }),
    ];

    /// <summary>Whole-numbered captures from a formula of their own, so that the checkpoint's checksum of them outlasts any change to the simulator.</summary>
    private static IEnumerable<Capture> Captures(AntennaArray array, int count)
    {
        uint state = 1;
        for (int i = 0; i < count; i++)
        {
            var samples = new Complex[array.Elements * 12];
            for (int user = 0; user < 2; user++)
            {
                (double ux, double uy) = (Next() * 0.6, Next() * 0.6);
                Complex[] gains = [.. Enumerable.Range(0, 12).Select(_ => 12 * new Complex(Next(), Next()))];
                for (int j = 0; j < samples.Length; j++)
                {
                    samples[j] += gains[j % 12] * Complex.FromPolarCoordinates(1, -Math.Tau * ((array.Positions[j / 12].X * ux) + (array.Positions[j / 12].Y * uy)));
                }
            }

            yield return new(array.Elements, 12, Array.ConvertAll(samples, sample => new Complex32((int)Math.Round(sample.Real + (4 * Next())), (int)Math.Round(sample.Imaginary + (4 * Next())))));
        }

        double Next() => (int)(state = (state * 1664525) + 1013904223) / 2147483648.0;
    }
}
