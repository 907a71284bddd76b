using System.Collections.Concurrent;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Evaluation.Tests;

/// <summary>The choice of a model's engine, and TorchSharp's batches behind <see cref="IChannelEstimator"/>.</summary>
public sealed class EngineTests
{
    private const int Captures = 20;

    private static readonly AntennaArray s_line = AntennaArray.UniformLinear(6);
    private static readonly CaptureSimulator s_scene = CaptureSimulator.For(s_line).WithUsers(1).WithSnrDb(10);
    private static readonly Capture[] s_captures = [.. s_scene.Simulate(Captures).Select(truth => truth.Capture)];
    private static readonly VaeTrainer s_trainer = VaeTrainer.For(s_line).WithUsers(1).WithEpochs(1, 0);

    [Test]
    public void A_Compact_model_runs_in_managed_code_unless_CUDA_is_asked_for()
    {
        VaeModel model = s_trainer.Train(s_captures);

        Assert.That(model.CreateEstimator(ComputeDevice.Cpu), Is.TypeOf<ElboEstimator>());
        Assert.That(model.CreateEstimator(ComputeDevice.Auto), Is.TypeOf<ElboEstimator>());
        Assert.That(model.UsesTorch(ComputeDevice.Cuda));
        Assert.That(() => model.CreateEstimator((ComputeDevice)7), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void A_Paper_model_runs_through_TorchSharp()
    {
        VaeModel model = s_trainer.WithAoaPath(context => new PaperAoaResNet(context, width: 16)).Train(s_captures);

        IChannelEstimator estimator = model.CreateEstimator(ComputeDevice.Cpu);

        using var networks = estimator as IDisposable;
        Assert.That(estimator, Is.TypeOf<TorchEstimator>());
    }

    [Test]
    public void EstimateAll_keeps_the_batch()
    {
        long[] batches = BatchesOf(estimator => estimator.EstimateAll(s_captures));

        Assert.That(batches, Is.EqualTo(new[] { Captures }));
    }

    [Test]
    public void A_capture_file_keeps_the_batch()
    {
        using var folder = new TemporaryFolder();
        string path = folder.File("captures.npy");
        CaptureWriter.WriteAll(path, s_captures);

        long[] batches = BatchesOf(estimator => _ = CaptureFile.Open(path).Estimate(estimator).ToList());

        Assert.That(batches, Is.EqualTo(new[] { Captures }));
    }

    [Test]
    public void A_comparison_keeps_the_batch_after_one_capture_to_warm_up()
    {
        EstimatorComparison comparison = EstimatorComparison.On(s_scene).WithSnrsDb(10).WithCaptures(Captures);

        long[] batches = BatchesOf(estimator => comparison.Add("TorchSharp", estimator).Run());

        Assert.That(batches, Is.EqualTo(new[] { 1, Captures }));
    }

    /// <summary>The sizes of the batches that reach the networks while an estimator is used.</summary>
    private static long[] BatchesOf(Action<IChannelEstimator> use)
    {
        var sizes = new ConcurrentQueue<long>();
        VaeModel model = s_trainer.WithChannelPath(_ => new WatchedPath(sizes)).Train(s_captures);
        using var estimator = new TorchEstimator(model, refine: false, channelPath: _ => new WatchedPath(sizes));
        sizes.Clear();
        use(estimator);
        return [.. sizes];
    }

    private sealed class WatchedPath(ConcurrentQueue<long> sizes) : ChannelPath("watched")
    {
        public override GainPosterior EstimateGains(SteeredBatch steered)
        {
            sizes.Enqueue(steered.Batch.Samples.size(0));
            using var closedForm = new ClosedFormChannelPath();
            return closedForm.EstimateGains(steered);
        }
    }
}
