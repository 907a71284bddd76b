using BenchmarkDotNet.Attributes;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;
using TorchSharp;

namespace MimoVae.Benchmarks;

/// <summary>
/// One batch through TorchSharp, with one thread on the host. A "Whole" case runs from captures to estimates, transfers and
/// refinement included. A "Networks" case runs the two paths on tensors that are already on the device. CUDA cases wait for the GPU.
/// </summary>
public class TorchInference
{
    private readonly List<IDisposable> _owned = [];
    private Action _run = null!;

    public static IEnumerable<int> ElementCounts => Workload.ElementCounts;

    public static IEnumerable<int> BatchSizes => Workload.BatchSizes;

    public static IEnumerable<ComputeDevice> Devices => LibTorch.IsCudaAvailable ? [ComputeDevice.Cpu, ComputeDevice.Cuda] : [ComputeDevice.Cpu];

    [ParamsSource(nameof(Devices))]
    public ComputeDevice Device { get; set; }

    [ParamsSource(nameof(ElementCounts))]
    public int Elements { get; set; }

    [ParamsSource(nameof(BatchSizes))]
    public int Batch { get; set; }

    [GlobalSetup(Target = nameof(Eigen))]
    public void SetUpEigen()
    {
        Workload.UseOneThread();
        _run = Own(new Eigendecomposition(Workload.Batches(Elements, Batch), Device)).Run;
    }

    [GlobalSetup(Target = nameof(CompactWhole))]
    public void SetUpCompactWhole() => SetUpWhole(Workload.Model(Elements), refine: true);

    /// <summary>A trained Paper model takes days, and its networks' time does not depend on their weights. Refinement's does, so it is off.</summary>
    [GlobalSetup(Target = nameof(PaperWhole))]
    public void SetUpPaperWhole() => SetUpWhole(
        Workload.Trainer(Elements).WithPreset(TrainingPreset.Paper).WithEpochs(1, 1).WithBatchSize(16).Train(Workload.TrainingCaptures(Elements, 64)), refine: false);

    [GlobalSetup(Target = nameof(CompactNetworks))]
    public void SetUpCompactNetworks() => SetUpNetworks(context => (new CompactAoaResNet(context), new CompactChannelResNet(context)));

    [GlobalSetup(Target = nameof(PaperNetworks))]
    public void SetUpPaperNetworks() => SetUpNetworks(context => (new PaperAoaResNet(context), new PaperChannelResNet(context)));

    [GlobalCleanup]
    public void CleanUp() => _owned.ForEach(owned => owned.Dispose());

    [Benchmark(Baseline = true)]
    public void Eigen() => Run();

    [Benchmark]
    public void CompactWhole() => Run();

    [Benchmark]
    public void CompactNetworks() => Run();

    [Benchmark]
    public void PaperWhole() => Run();

    [Benchmark]
    public void PaperNetworks() => Run();

    private void Run()
    {
        _run();
        if (Device == ComputeDevice.Cuda)
        {
            torch.cuda.synchronize();
        }
    }

    private void SetUpWhole(VaeModel model, bool refine)
    {
        Workload.UseOneThread();
        TorchEstimator estimator = Own(new TorchEstimator(model, Device, refine));
        Rotation<Capture[]> batches = Workload.Batches(Elements, Batch);
        _run = () => estimator.EstimateAll(batches.Next(), threads: 1);
        Workload.WarmUp(Run);
    }

    private void SetUpNetworks(Func<PathContext, (AoaPath, ChannelPath)> create)
    {
        Workload.UseOneThread();
        var array = AntennaArray.UniformLinear(Elements);
        (AoaPath aoa, ChannelPath channel) = create(new(array, array.DefaultSector, Workload.Users, Workload.Snapshots));
        Own(aoa).to(LibTorch.GetDevice(Device)).eval();
        Own(channel).to(LibTorch.GetDevice(Device)).eval();
        KnowledgeAwareDecoder decoder = Own(new KnowledgeAwareDecoder(array, Device));

        // The same pieces as TorchEstimator's, so that ResNet-18's activations fit in memory.
        Rotation<CaptureBatch[]> batches = Workload.Batches(Elements, Batch).Select(captures =>
            captures.Chunk(256).Select(piece => CaptureBatch.From(piece, ChannelPrior.Rayleigh(Workload.Users), noiseVariance: 1, aoa, Device)).ToArray());
        _run = () =>
        {
            foreach (CaptureBatch batch in batches.Next())
            {
                using DisposeScope scope = torch.NewDisposeScope();
                using IDisposable frozen = torch.no_grad();
                channel.EstimateGains(decoder.Steer(batch, aoa.EstimateDirections(batch)));
            }
        };
        Workload.WarmUp(Run);
    }

    private T Own<T>(T owned)
        where T : IDisposable
    {
        _owned.Add(owned);
        return owned;
    }
}
