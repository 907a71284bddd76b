using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Ofdm;
using TorchSharp;

namespace MimoVae.Training.Tests;

public sealed class OfdmTrainerTests : FolderTests
{
    private static readonly AntennaArray s_array = AntennaArray.UniformLinear(8);
    private static readonly OfdmGrid s_grid = new(24, 480e3);
    private static readonly OfdmSimulator s_site = OfdmSimulator.For(s_array, s_grid).WithDelaySpread(30e-9, 100e-9);
    private static readonly OfdmCapture[] s_captures =
        [.. s_site.WithSnrDb(-5, 15).Simulate(400).Select(truth => truth.Capture)];
    private static readonly OfdmTrainer s_brief = OfdmTrainer.For(s_array, s_grid).WithSteps(20);

    private static IEnumerable<TestCaseData> Geometries =>
    [
        new(s_array, s_grid),
        new(AntennaArray.Rectangular(3, 2), new OfdmGrid(40, 120e3).WithComb(2, first: 1)),
        new(
            AntennaArray.Circular(5, 0.4)
                .WithCalibration(ArrayCalibration.Random(5, 1, Angle.FromDegrees(30), seed: 2)),
            new OfdmGrid(32, 120e3)
                .WithPilots(Enumerable.Range(1, 30).Where(subcarrier => subcarrier % 3 != 0 || subcarrier > 24))),
    ];

    [TestCaseSource(nameof(Geometries))]
    public void The_managed_network_equals_the_trained_one(AntennaArray array, OfdmGrid subcarriers)
    {
        var random = new SeededRandom(1);
        var grid = new MapGrid(
            array,
            new PilotComb(subcarriers, [.. subcarriers.Pilots.Select(_ => 1 + (0.3 * random.NextComplexNormal()))]));
        var loader = new PilotLoader(grid, Kernels.BestWidth);
        OfdmCapture capture = OfdmSimulator.For(array, subcarriers).WithSnrDb(10).Simulate(1).Single().Capture;
        loader.FindModes(capture.Samples);
        ComplexRows pilots = loader.Load(capture.Samples, mode: 0, noiseVariance: 0.1);
        float[] site =
            [.. Enumerable.Range(0, grid.Delays * grid.Beams.Beams).Select(_ => (float)random.NextUniform(0, 2))];
        using DisposeScope scope = torch.NewDisposeScope();
        using var network = new GateNetwork(grid, site, seed: 1, torch.CPU);
        TensorSet weights = network.ExportWeights();
        foreach (float[] values in weights.Where(pair => pair.Key != NetworkWeights.SiteTensor).Select(pair => pair.Value.Values))
        {
            Array.ConvertAll(values, value => value + (float)(0.05 * random.NextNormal())).CopyTo(values, 0);
        }

        network.ImportWeights(weights);
        ComplexRows residual = grid.NewPilots();
        Complex32[] Flat(ComplexRows rows) =>
            [.. Enumerable.Range(0, grid.Elements * grid.Comb.Teeth).Select(index => (Complex32)rows[index % grid.Comb.Teeth, index / grid.Comb.Teeth])];

        var managed = new NetworkDenoiser(new NetworkWeights(network.ExportModel(), grid), loader.Transform);
        managed.Denoise(pilots, residual);
        (torch.Tensor expected, torch.Tensor expectedError) = network.Denoise(HostTensors.Create<Complex32>(
            [1, grid.Elements, grid.Comb.Teeth], torch.ScalarType.ComplexFloat32, torch.CPU, target => Flat(pilots).CopyTo(target)));

        double difference = Flat(residual)
            .Zip(HostTensors.ToComplex(expected), (one, other) => (one - other).MagnitudeSquared)
            .Sum();

        // The managed sigmoid is an approximation.
        Assert.That(difference / loader.Transform.Kernels.Energy(residual), Is.LessThan(2e-4));
        Assert.That(managed.Divergence / grid.Samples, Is.EqualTo(expectedError.Value()).Within(0.5).Percent);
    }

    [Test]
    public void Noisy_captures_alone_teach_the_network_to_beat_every_rival()
    {
        OfdmModel model = s_brief.WithSteps(300).Train(s_captures);

        SimulatedOfdmCapture[] unseen = [.. s_site.WithSeed(2).Simulate(200)];
        double ErrorDb(OfdmEstimator estimator) =>
            Decibels.FromPower(unseen.Average(truth => estimator.Estimate(truth.Capture).Channel.Samples.ToArray()
            .Zip(truth.Channel.Samples.ToArray(), (one, other) => (one - other).MagnitudeSquared).Average()));
        OfdmEstimator[] rivals =
            [OfdmEstimator.Lmmse(s_array, s_grid, s_captures), OfdmEstimator.Shrinkage(s_array, s_grid), OfdmEstimator.Nomp(s_array, s_grid)];
        Assert.That(ErrorDb(model.CreateEstimator()), Is.LessThan(rivals.Min(ErrorDb) - 0.5));
        Assert.That(model.History.Select(epoch => epoch.Phase), Has.Exactly(10).EqualTo(TrainingPhase.Risk));
        Assert.That(model.Warnings, Is.Empty);
    }

    [Test]
    public void A_resumed_run_equals_an_unbroken_one()
    {
        string path = Folder.File("run.checkpoint");
        using var cancellation = new CancellationTokenSource();
        var stopper = new Observer(progress =>
        {
            if (progress.Fraction > 0.55)
            {
                cancellation.Cancel();
            }
        });
        Assert.That(
            () => s_brief.WithCheckpoint(path).Train(s_captures, stopper, cancellation.Token),
            Throws.InstanceOf<OperationCanceledException>());
        Assert.That(
            () => s_brief.WithSeed(2).WithCheckpoint(path, resume: true).Train(s_captures),
            Throws.ArgumentException.With.Message.Contains("seed"));

        OfdmModel resumed = s_brief.WithCheckpoint(path, resume: true).Train(s_captures);

        Assert.That(Bytes(resumed), Is.EqualTo(Bytes(s_brief.Train(s_captures))));
    }

    [Test]
    public void A_model_keeps_its_calibration_and_grid()
    {
        AntennaArray array = s_array.WithCalibration(
            new ArrayCalibration(ArrayCalibration.Random(8, 1, Angle.FromDegrees(30), seed: 2).ElementResponses, 0.1));
        OfdmGrid grid = s_grid.WithComb(2);
        OfdmCapture[] captures =
            [.. OfdmSimulator.For(array, grid).WithSymbols(2).Simulate(20).Select(truth => truth.Capture)];
        OfdmModel model = OfdmTrainer.For(array, grid).WithSteps(10).Train(captures);

        var loaded = OfdmModel.Load(new MemoryStream(Bytes(model)));

        Complex32[] ChannelOf(OfdmModel one) => one.CreateEstimator().Estimate(captures[0]).Channel.Samples.ToArray();
        Assert.That(ChannelOf(loaded), Is.EqualTo(ChannelOf(model)));
        Assert.That(loaded.Warnings, Has.One.Contains("only 20 captures"));
    }

    [Test]
    public void A_calibration_with_offsets_is_refused()
    {
        AntennaArray array = s_array.WithCalibration(
            new ArrayCalibration(ArrayCalibration.None(8)) { Offsets = new System.Numerics.Complex[8] });

        Assert.That(
            () => OfdmTrainer.For(array, s_grid).Train(s_captures),
            Throws.ArgumentException.With.Message.Contains("DC offsets"));
    }

    [Test]
    public void Captures_that_cannot_teach_anything_are_refused()
    {
        var random = new SeededRandom(1);
        IEnumerable<OfdmCapture> Changed(Func<Complex32, int, Complex32> change) =>
            s_captures.Select(
                capture => new OfdmCapture(s_grid, 8, capture.Samples.ToArray().Select(change).ToArray()));

        Assert.That(
            () => s_brief.Train(s_captures.Take(5)), Throws.ArgumentException.With.Message.Contains("at least 16"));
        Assert.That(
            () => s_brief.Train(Changed((_, _) => (Complex32)random.NextComplexNormal())),
            Throws.TypeOf<TrainingException>());
        Assert.That(
            () => s_brief.Train(Changed((sample, index) => index == 7 ? float.NaN : sample)),
            Throws.ArgumentException.With.Message.Contains("subcarrier 7"));
        Assert.That(
            () => s_brief.Train(Changed((sample, index) => index % 24 == 12 ? 0 : sample)),
            Throws.ArgumentException.With.Message.Contains("subcarrier 12"));
        Assert.That(
            () => OfdmTrainer.For(s_array, new OfdmGrid(24, 15e3)).Train(s_captures),
            Throws.ArgumentException.With.Message.Contains("spacing"));
    }

    [Test]
    public void Aliasing_gets_a_warning()
    {
        IEnumerable<OfdmCapture> captures = s_site.WithDelaySpread(1e-6, 2e-6)
            .WithSnrDb(15)
            .Simulate(100)
            .Select(truth => truth.Capture);

        Assert.That(s_brief.WithSteps(10).Train(captures).Warnings, Has.One.Contains("Delays may alias"));
    }

    private static byte[] Bytes(OfdmModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }
}
