using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>The arrays, channels and scores that the tests share.</summary>
internal static class Scenes
{
    public static readonly int[] Widths = [128, 256, 512];

    public static AntennaArray Line { get; } = AntennaArray.UniformLinear(32);

    public static CaptureSimulator Standard => CaptureSimulator.For(Line);

    /// <summary>The default model for the standard scenario.</summary>
    public static VaeModel TrainedModel => field ??= VaeModel.Load(Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.Inference.Tests", "Fixtures", "line32.mimovae"));

    public static AntennaArray Array(string name) => name switch
    {
        "line" => AntennaArray.UniformLinear(19, 0.55),
        "sparse" => AntennaArray.Linear([0, 0.5, 1.5, 2.0, 3.5, 4.5, 6.0, 6.5, 8.5]),
        "plane" => AntennaArray.Rectangular(5, 4),
        "circle" => AntennaArray.Circular(14, 1.1),
        "faulty" => Faulty(AntennaArray.UniformLinear(17), 20, coupling: new(0.1, -0.05)),
        "gains" => Faulty(AntennaArray.UniformLinear(21), 20),
        "long line" => AntennaArray.UniformLinear(100),
        "long line with gains" => Faulty(AntennaArray.UniformLinear(64, 0.55), 20),
        "prime line" => AntennaArray.UniformLinear(53, 0.45),
        "standard" => Line,
        "standard with gains" => Faulty(Line, 20),
        "panel" => AntennaArray.Rectangular(8, 8),
        "panel with gains" => Faulty(AntennaArray.Rectangular(10, 6, 0.45), 20),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    public static AntennaArray Faulty(AntennaArray array, double phaseDegrees, Complex coupling = default) =>
        array.WithCalibration(new(ArrayCalibration.Random(array.Elements, 1, Angle.FromDegrees(phaseDegrees), seed: 3).ElementResponses, coupling));

    public static Func<int, ChannelPrior> Channel(string name) => name switch
    {
        "rayleigh" => ChannelPrior.Rayleigh,
        "rician" => users => ChannelPrior.Rician(users),
        "correlated" => users => ChannelPrior.Correlated(users),
        _ => ChannelPrior.Coherent,
    };

    public static Capture[] Captures(this CaptureSimulator simulator, int count) => [.. simulator.Simulate(count).Select(simulated => simulated.Capture)];

    public static Direction[] Directions(this ChannelEstimate estimate) => [.. estimate.Users.Select(user => user.Direction)];

    public static Matrix<Complex> Gains(this ChannelEstimate estimate) =>
        Matrix<Complex>.Build.DenseOfRows(estimate.Users.Select(user => user.Gains.ToArray().Select(gain => gain.ToComplex())));

    public static ElboEstimator WithLearnedPrior(CaptureSimulator simulator, UserCount users)
    {
        var grid = new BeamGrid(simulator.Array, simulator.Array.DefaultSector);
        return new(new(new(grid, users, PriorLearner.Learn(grid, users, simulator.WithSnrDb(-10, 20).Captures(800), default))));
    }

    /// <summary>The RMSE over the bound, on captures from another seed than any training's.</summary>
    public static double RatioToBound(IChannelEstimator estimator, CaptureSimulator simulator, int count, AntennaArray boundArray = null)
    {
        SimulatedCapture[] truth = [.. simulator.WithSeed(99).Simulate(count)];
        double meanSquare = truth.SelectMany(simulated =>
        {
            Direction[] found = estimator.Estimate(simulated.Capture).Directions();
            return simulator.Array.IsPlanar
                ? simulated.Directions.Select(direction => found.Min(other => direction.AngleTo(other).Degrees))
                : simulated.Directions.Zip(found, (direction, other) => direction.AngleTo(other).Degrees);
        }).Average(error => error * error);
        return Math.Sqrt(meanSquare) / CramerRaoBound.RootMeanSquare(boundArray ?? simulator.Array, truth).Degrees;
    }

    /// <summary>A Compact model with random weights.</summary>
    public static VaeModel RandomModel(AntennaArray array, int users = 3, int width = 7, Sector sector = null)
    {
        var random = new Random(5);
        var tensors = new TensorSet();
        int height = array.IsPlanar ? 3 : 1;
        Add("aoa.stem", width, array.IsPlanar ? 10 : 6, height, array.IsPlanar ? 3 : 5);
        Add("aoa.context", width, 2 * width);
        Add("aoa.head", 4, width, 1, 1);
        Add("channel.stem", width, (2 * users * users) + 1);
        Add("channel.head", (3 * users * users) + (2 * users), width);
        foreach (string layer in new[] { "block1.inner", "block1.outer", "block2.inner", "block2.outer" })
        {
            Add($"aoa.{layer}", width, width, height, 3);
            Add($"channel.{layer}", width, width);
        }

        return new(
            array, sector ?? array.DefaultSector, users, new([ChannelPrior.Rician(users)]),
            new(Architecture.Compact, Architecture.Compact, new Dictionary<string, double> { ["snapshots"] = 40 }),
            tensors, [new(TrainingPhase.Initialization, 2, 2.5), new(TrainingPhase.Elbo, -1, double.NaN)], ["A warning with ° in it."]);

        void Add(string name, params int[] shape)
        {
            int size = shape.Aggregate((a, b) => a * b);
            tensors[$"{name}.weight"] = (shape, Draw(size, Math.Sqrt(3.0 * shape[0] / size)));
            tensors[$"{name}.bias"] = ([shape[0]], Draw(shape[0], 0.2));
        }

        float[] Draw(int count, double limit) => [.. Enumerable.Range(0, count).Select(_ => (float)(limit * ((2 * random.NextDouble()) - 1)))];
    }
}
