using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm.Tests;

/// <summary>The standard OFDM scenario, and the scores that the tests share.</summary>
internal static class Scenes
{
    public static AntennaArray Line { get; } = AntennaArray.UniformLinear(32);

    public static OfdmGrid Grid { get; } = new(64, 240e3);

    public static OfdmSimulator Standard { get; } = OfdmSimulator.For(Line, Grid).WithSeed(31);

    /// <summary>Written in format 1 by training on the standard scenario. It is never regenerated.</summary>
    public static string ModelPath { get; } = Path.Combine(
        TestData.RepositoryRoot, "tests", "MimoVae.Ofdm.Tests", "Fixtures", "site.mimovae");

    public static OfdmModel Model => field ??= OfdmModel.Load(ModelPath);

    public static OfdmEstimator Method(string name, AntennaArray array, OfdmGrid grid) => name switch
    {
        "network" => Model.CreateEstimator(),
        "ls" => OfdmEstimator.LeastSquares(array, grid),
        "shrinkage" => OfdmEstimator.Shrinkage(array, grid),
        "nomp" => OfdmEstimator.Nomp(array, grid),
        _ => OfdmEstimator.Lmmse(
            array,
            grid,
            OfdmSimulator.For(array, grid).WithSnrDb(-10, 20).Simulate(300).Select(truth => truth.Capture)),
    };

    /// <summary>The mean squared difference in one sample, on the given subcarriers or on all.</summary>
    public static double Error(OfdmCapture left, OfdmCapture right, params int[] subcarriers) => left.Samples.ToArray()
        .Zip(right.Samples.ToArray(), (one, other) => (double)(one - other).MagnitudeSquared)
        .Where((_, index) => subcarriers.Length == 0 || subcarriers.Contains(index % left.Grid.Subcarriers))
        .Average();

    public static double ErrorDb(OfdmEstimator estimator, IEnumerable<SimulatedOfdmCapture> truths) =>
        Decibels.FromPower(truths.Average(truth => Error(estimator.Estimate(truth.Capture).Channel, truth.Channel)));

    /// <summary>A capture with each sample replaced by a function of it and of its index.</summary>
    public static OfdmCapture Map(this OfdmCapture capture, Func<Complex32, int, Complex32> change) =>
        new(capture.Grid, capture.Elements, capture.Samples.ToArray().Select(change).ToArray());
}
