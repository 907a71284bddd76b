using System.Numerics;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Subspace;

namespace MimoVae.Benchmarks;

/// <summary>One batch on one thread: capture in, angles and gains out, except for the two eigendecompositions, which do nothing else.</summary>
public class Deployment : IDisposable
{
    private readonly Direction[] _directions = new Direction[Workload.Users];
    private readonly Complex32[] _gains = new Complex32[Workload.Users * Workload.Snapshots];
    private Rotation<Capture[]> _batches = null!;
    private Rotation<Matrix<Complex>[]> _covariances = null!;
    private Eigendecomposition _libTorch = null!;
    private ElboEstimator _managed = null!;
    private IChannelEstimator _estimator = null!;

    public static IEnumerable<int> ElementCounts => Workload.ElementCounts;

    public static IEnumerable<int> BatchSizes => Workload.BatchSizes;

    [ParamsSource(nameof(ElementCounts))]
    public int Elements { get; set; }

    [ParamsSource(nameof(BatchSizes))]
    public int Batch { get; set; }

    private AntennaArray Array => AntennaArray.UniformLinear(Elements);

    private ClassicalEstimatorBuilder Classical => ClassicalEstimator.For(Array).WithUsers(Workload.Users);

    [GlobalSetup(Target = nameof(Learned))]
    public void SetUpLearned() => SetUpSpans(Workload.Model(Elements).CreateEstimator());

    [GlobalSetup(Target = nameof(LearnedAtMinus10Db))]
    public void SetUpLowSnr() => SetUpSpans(Workload.Model(Elements).CreateEstimator(), snrDb: -10);

    [GlobalSetup(Target = nameof(MaximumLikelihood))]
    public void SetUpMaximumLikelihood() => SetUpSpans(new MaximumLikelihoodEstimator(Array, Workload.Users));

    [GlobalSetup(Target = nameof(LearnedAllocating))]
    public void SetUpAllocating() => SetUpObjects(Workload.Model(Elements).CreateEstimator());

    [GlobalSetup(Target = nameof(Music))]
    public void SetUpMusic() => SetUpObjects(Classical.Music());

    [GlobalSetup(Target = nameof(RootMusic))]
    public void SetUpRootMusic() => SetUpObjects(Classical.RootMusic());

    [GlobalSetup(Target = nameof(Esprit))]
    public void SetUpEsprit() => SetUpObjects(Classical.Esprit());

    [GlobalSetup(Target = nameof(EigenLibTorch))]
    public void SetUpLibTorch()
    {
        Workload.UseOneThread();
        _libTorch = new(Workload.Batches(Elements, Batch), ComputeDevice.Cpu);
    }

    [GlobalSetup(Target = nameof(EigenMathNet))]
    public void SetUpMathNet()
    {
        Workload.UseOneThread();
        _covariances = Workload.Batches(Elements, Batch).Select(captures => captures
            .Select(capture => capture.ToMatrix())
            .Select(samples => samples.ConjugateTransposeAndMultiply(samples) / samples.ColumnCount)
            .ToArray());
        Workload.WarmUp(EigenMathNet);
    }

    [GlobalCleanup(Target = nameof(EigenLibTorch))]
    public void Dispose()
    {
        _libTorch?.Dispose();
        GC.SuppressFinalize(this);
    }

    [Benchmark(Baseline = true)]
    public void Learned() => EstimateSpans();

    [Benchmark]
    public void LearnedAtMinus10Db() => EstimateSpans();

    [Benchmark]
    public void LearnedAllocating() => EstimateObjects();

    [Benchmark]
    public void MaximumLikelihood() => EstimateSpans();

    [Benchmark]
    public void EigenLibTorch() => _libTorch.Run();

    [Benchmark]
    public void EigenMathNet()
    {
        foreach (Matrix<Complex> covariance in _covariances.Next())
        {
            covariance.Evd(Symmetricity.Hermitian);
        }
    }

    [Benchmark]
    public void Music() => EstimateObjects();

    [Benchmark]
    public void RootMusic() => EstimateObjects();

    [Benchmark]
    public void Esprit() => EstimateObjects();

    private void SetUpSpans(ElboEstimator estimator, double snrDb = 0)
    {
        (_managed, _batches) = (estimator, Workload.Batches(Elements, Batch, snrDb));
        Workload.WarmUp(EstimateSpans);
    }

    private void SetUpObjects(IChannelEstimator estimator)
    {
        Workload.UseOneThread();
        (_estimator, _batches) = (estimator, Workload.Batches(Elements, Batch));
        Workload.WarmUp(EstimateObjects);
    }

    private void EstimateSpans()
    {
        foreach (Capture capture in _batches.Next())
        {
            _managed.Estimate(capture.Samples, _directions, _gains);
        }
    }

    private void EstimateObjects()
    {
        foreach (Capture capture in _batches.Next())
        {
            _estimator.Estimate(capture);
        }
    }
}
