using BenchmarkDotNet.Attributes;
using MathNet.Numerics;
using MimoVae.Accuracy;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Benchmarks;

/// <summary>The span call on what real users have, beside the standard scenario. Every line has 32 elements.</summary>
public class Receivers
{
    private const int Elements = 32;
    private const int MostUsers = 5;
    private const int PlaneSide = 8;

    /// <summary>The fully learned receiver is calibrated on this many captures, and on references 10° apart.</summary>
    private const int CalibrationCaptures = 3000;
    private const int References = 13;

    private static readonly AntennaArray s_line = AntennaArray.UniformLinear(Elements);
    private static readonly AntennaArray s_plane = AntennaArray.Rectangular(PlaneSide, PlaneSide);
    private static readonly ArrayCalibration s_errors = ArrayCalibration.Random(Elements, 1, Angle.FromDegrees(20), seed: 1);
    private static readonly UserCount s_range = UserCount.Between(0, MostUsers);
    private static readonly FaultyReceiver s_faulty = new(s_line, Workload.Users, FaultyReceiver.Faults.All, seed: 1);

    private readonly Direction[] _directions = new Direction[MostUsers];
    private readonly Complex32[] _gains = new Complex32[MostUsers * Workload.Snapshots];
    private ElboEstimator _estimator = null!;
    private Rotation<Capture> _captures = null!;

    /// <summary>Trains the models that this suite needs, unless they are there.</summary>
    public static void Prepare()
    {
        Workload.Model(Elements);
        LearnedReceiverModel();
        CountingModel();
        PlaneModel();
    }

    [GlobalSetup(Target = nameof(Standard))]
    public void SetUpStandard() => SetUp(Workload.Model(Elements).CreateEstimator(), CaptureSimulator.For(s_line));

    [GlobalSetup(Target = nameof(CalibratedGains))]
    public void SetUpGains() =>
        SetUp(Workload.Model(Elements).WithCalibration(s_errors).CreateEstimator(), CaptureSimulator.For(s_line.WithCalibration(s_errors)));

    [GlobalSetup(Target = nameof(LearnedReceiver))]
    public void SetUpLearnedReceiver() =>
        SetUp(LearnedReceiverModel().CreateEstimator(), s_faulty.Simulate(Workload.FewestCaptures, Workload.UnseenSeed));

    [GlobalSetup(Target = nameof(UnknownErrors))]
    public void SetUpUnknownErrors() =>
        SetUp(Workload.Model(Elements).CreateEstimator(), CaptureSimulator.For(s_line.WithCalibration(s_errors)).WithSnrDb(10));

    [GlobalSetup(Target = nameof(Counting))]
    public void SetUpCounting() => SetUp(CountingModel().CreateEstimator(), CaptureSimulator.For(s_line).WithUsers(s_range));

    [GlobalSetup(Target = nameof(CountingByMl))]
    public void SetUpCountingByMl() => SetUp(new MaximumLikelihoodEstimator(s_line, s_range), CaptureSimulator.For(s_line).WithUsers(s_range));

    [GlobalSetup(Target = nameof(Plane))]
    public void SetUpPlane() => SetUp(PlaneModel().CreateEstimator(), CaptureSimulator.For(s_plane));

    [GlobalSetup(Target = nameof(PlaneByMl))]
    public void SetUpPlaneByMl() => SetUp(new MaximumLikelihoodEstimator(s_plane, Workload.Users), CaptureSimulator.For(s_plane));

    [Benchmark(Baseline = true)]
    public void Standard() => Estimate();

    [Benchmark]
    public void CalibratedGains() => Estimate();

    [Benchmark]
    public void LearnedReceiver() => Estimate();

    [Benchmark]
    public void UnknownErrors() => Estimate();

    [Benchmark]
    public void Counting() => Estimate();

    [Benchmark]
    public void CountingByMl() => Estimate();

    [Benchmark]
    public void Plane() => Estimate();

    [Benchmark]
    public void PlaneByMl() => Estimate();

    internal void Estimate() => _estimator.Estimate(_captures.Next().Samples, _directions, _gains);

    private static VaeModel LearnedReceiverModel() => Workload.Model("receiver32", () =>
    {
        var options = new CalibrationOptions
        {
            LearnCoupling = true,
            LearnNoise = true,
            LearnPositions = true,
            References = s_faulty.References(Generate.LinearSpaced(References, -60, 60).Select(degrees => Direction.FromDegrees(degrees))),
        };
        Capture[] traffic = [.. s_faulty.Simulate(Workload.TrainingCount, seed: 1).Select(truth => truth.Capture)];
        ArrayCalibration calibration = SelfCalibration.Learn(s_line, Workload.Users, traffic[..CalibrationCaptures], options).Calibration;
        return VaeTrainer.For(s_line.WithCalibration(calibration)).WithUsers(Workload.Users).Train(traffic);
    });

    private static VaeModel CountingModel() =>
        Workload.Model("counts", () => Workload.Train(CaptureSimulator.For(s_line).WithUsers(s_range), s_range));

    private static VaeModel PlaneModel() => Workload.Model("plane8", () => Workload.Train(CaptureSimulator.For(s_plane), Workload.Users));

    private void SetUp(ElboEstimator estimator, CaptureSimulator scene) =>
        SetUp(estimator, scene.WithSeed(Workload.UnseenSeed).Simulate(Workload.FewestCaptures));

    private void SetUp(ElboEstimator estimator, IEnumerable<SimulatedCapture> truths)
    {
        _estimator = estimator;
        _captures = new([.. truths.Select(truth => truth.Capture)]);
        Workload.WarmUp(Estimate);
    }
}
