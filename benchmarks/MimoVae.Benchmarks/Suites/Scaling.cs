using BenchmarkDotNet.Attributes;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

/// <summary>The batch call at N = 32. The baseline is 4,096 captures of 40 snapshots on one thread; each case changes one thing.</summary>
public class Scaling
{
    private const int Elements = 32, Count = 4096;

    private ElboEstimator _estimator = null!;
    private Capture[] _captures = [];

    [GlobalSetup(Targets = [nameof(OneThread), nameof(TwoThreads)])]
    public void SetUp() => SetUp(Workload.Captures(Elements, Count));

    [GlobalSetup(Target = nameof(TenTimesTheCaptures))]
    public void SetUpMany() => SetUp([.. Enumerable.Repeat(Workload.Captures(Elements, Count), 10).SelectMany(captures => captures)]);

    [GlobalSetup(Target = nameof(TenTimesTheSnapshots))]
    public void SetUpLong() => SetUp([.. Workload.Simulator(Elements).WithSnapshots(10 * Workload.Snapshots).WithSeed(2).Simulate(Count).Select(simulated => simulated.Capture)]);

    [Benchmark(Baseline = true)]
    public object OneThread() => _estimator.EstimateAll(_captures, threads: 1);

    [Benchmark]
    public object TwoThreads() => _estimator.EstimateAll(_captures, threads: 2);

    [Benchmark]
    public object TenTimesTheCaptures() => OneThread();

    [Benchmark]
    public object TenTimesTheSnapshots() => OneThread();

    private void SetUp(Capture[] captures)
    {
        (_estimator, _captures) = (Workload.Model(Elements).CreateEstimator(), captures);
        Workload.WarmUp(() => TwoThreads());
    }
}
