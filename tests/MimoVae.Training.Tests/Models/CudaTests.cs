using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

/// <summary>Compares CUDA with the processor. The tolerances allow for TF32 convolutions, which keep three decimal digits.</summary>
public sealed class CudaTests
{
    private static readonly CaptureSimulator s_planar = CaptureSimulator.For(AntennaArray.Rectangular(4, 4)).WithUsers(2).WithSnrDb(10);

    [SetUp]
    public void RequireGpu()
    {
        if (!LibTorch.IsCudaAvailable)
        {
            Assert.Ignore("There is no CUDA GPU, or the tests were not built with -p:TorchBackend=cuda.");
        }
    }

    [Test]
    public void Estimates_match_the_processors([Values] TrainingPreset preset)
    {
        VaeModel model = preset == TrainingPreset.Paper ? Small.BriefPaper.Train(Small.Captures) : Small.Trained;
        using TorchEstimator cpu = new(model, ComputeDevice.Cpu, refine: false), cuda = new(model, ComputeDevice.Cuda, refine: false);

        foreach ((ChannelEstimate actual, ChannelEstimate expected) in cuda.EstimateAll(Small.Captures).Zip(cpu.EstimateAll(Small.Captures)))
        {
            TorchEstimatorTests.AssertClose(actual, expected, tolerance: 0.1);
        }
    }

    [TestCase("compact")]
    [TestCase("paper")]
    [TestCase("combiner")]
    [TestCase("kept statistics")]
    [TestCase("planar")]
    [TestCase("closed form")]
    [TestCase("range of users")]
    [TestCase("calibrated")]
    [TestCase("own path")]
    public void Training_follows_the_processors(string kind)
    {
        (VaeTrainer trainer, Capture[] captures) = kind switch
        {
            "compact" => (Small.Brief, Small.Captures),
            "paper" => (Small.BriefPaper, Small.Captures),
            "combiner" => (Small.BriefPaper.WithChannelHead(ChannelHead.Combiner), Small.Captures),
            "kept statistics" => (Small.BriefPaper.WithStartingModel(Small.BriefPaper.Train(Small.Captures)).WithCoolDown(1), Small.Captures),
            "planar" => (VaeTrainer.For(s_planar.Array).WithUsers(2).WithEpochs(1, 1), s_planar.Draw(200)),
            "closed form" => (Small.Brief.WithChannelPath(_ => new ClosedFormChannelPath()), Small.Captures),
            "range of users" => (Small.Brief.WithUsers(UserCount.Between(0, 3)), Small.Captures),
            "calibrated" => (Small.Brief.WithSelfCalibration(), Small.Captures),
            _ => (Small.Brief.WithAoaPath(context => new DenseAoaPath(context)), Small.Captures),
        };

        // A loss has its baseline subtracted and can lie near zero, so the tolerance follows the largest.
        double[] expected = Losses(trainer.Train(captures));
        Assert.That(Losses(trainer.WithDevice(ComputeDevice.Cuda).Train(captures)), Is.EqualTo(expected).Within(0.05 * expected.Max(Math.Abs)));
    }

    [Test]
    public void A_checkpoint_from_the_GPU_resumes_on_the_processor()
    {
        using var folder = new TemporaryFolder();
        VaeTrainer trainer = Small.Brief.WithCheckpoint(folder.File("run.checkpoint"), resume: true);

        VaeModel first = trainer.WithDevice(ComputeDevice.Cuda).Train(Small.Captures), second = trainer.WithEpochs(1, 3).Train(Small.Captures);

        Assert.That(second.History, Has.Count.EqualTo(4));
        Assert.That(second.History.Take(3), Is.EqualTo(first.History));
    }

    private static double[] Losses(VaeModel model) => [.. model.History.Select(epoch => epoch.ValidationLoss)];
}
