using BenchmarkDotNet.Attributes;
using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

/// <summary>The two batch calls at N = 32. The baseline is 4,096 captures of 40 snapshots on one thread; each case changes one thing.</summary>
public class Scaling
{
    private const int Elements = 32, Count = 4096;

    private Action<int> _run = null!;

    /// <summary>Whether to time <c>EstimateAll</c>, which returns objects, in place of <c>EstimateBatch</c>, which fills buffers.</summary>
    [Params(false, true)]
    public bool Objects { get; set; }

    [GlobalSetup(Targets = [nameof(OneThread), nameof(TwoThreads)])]
    public void SetUp() => SetUp(Workload.Captures(Elements, Count));

    [GlobalSetup(Target = nameof(TenTimesTheCaptures))]
    public void SetUpMany() => SetUp(Workload.Captures(Elements, 10 * Count));

    [GlobalSetup(Target = nameof(TenTimesTheSnapshots))]
    public void SetUpLong() => SetUp([.. Workload.Simulator(Elements).WithSnapshots(10 * Workload.Snapshots).WithSeed(2).Simulate(Count).Select(simulated => simulated.Capture)]);

    [Benchmark(Baseline = true)]
    public void OneThread() => _run(1);

    [Benchmark]
    public void TwoThreads() => _run(2);

    [Benchmark]
    public void TenTimesTheCaptures() => _run(1);

    [Benchmark]
    public void TenTimesTheSnapshots() => _run(1);

    private void SetUp(Capture[] captures)
    {
        ElboEstimator estimator = Workload.Model(Elements).CreateEstimator();
        _run = Objects ? threads => estimator.EstimateAll(captures, threads) : IntoBuffers(estimator, captures);
        Workload.WarmUp(TwoThreads);
    }

    private static Action<int> IntoBuffers(ElboEstimator estimator, Capture[] captures)
    {
        int length = captures[0].Samples.Length;
        var samples = new Complex32[captures.Length * length];
        for (int i = 0; i < captures.Length; i++)
        {
            captures[i].Samples.CopyTo(samples.AsSpan(i * length));
        }

        var summaries = new EstimateSummary[captures.Length];
        var directions = new Direction[captures.Length * Workload.Users];
        var gains = new Complex32[directions.Length * captures[0].Snapshots];
        return threads => estimator.EstimateBatch(samples, summaries, directions, gains, threads);
    }
}
