using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>A problem that trains in a moment: 8 elements, 2 users, 12 snapshots.</summary>
internal static class Small
{
    public static AntennaArray Array { get; } = AntennaArray.UniformLinear(8);

    public static CaptureSimulator Scene { get; } = CaptureSimulator.For(Array).WithUsers(2).WithSnapshots(12).WithMinimumSeparation(Angle.FromDegrees(6)).WithSnrDb(10);

    public static PathContext Context { get; } = new(Array, Array.DefaultSector, 2, 12);

    public static Capture[] Captures { get; } = Scene.Draw(220);

    /// <summary>Twelve steps, too few to learn much.</summary>
    public static VaeTrainer Brief { get; } = VaeTrainer.For(Array).WithUsers(2).WithBatchSize(50).WithEpochs(1, 2);

    public static VaeTrainer BriefPaper { get; } = Brief.WithPreset(TrainingPreset.Paper).WithWidth(16).WithEpochs(1, 1);

    public static VaeModel Trained => field ??= VaeTrainer.For(Array).WithUsers(2).WithEpochs(4, 12).Train(Scene.Draw(1500));

    public static SimulatedCapture[] Unseen(this CaptureSimulator scene, int count = 300) => [.. scene.WithSeed(99).Simulate(count)];

    public static Capture[] Draw(this CaptureSimulator scene, int count) => [.. scene.Simulate(count).Select(truth => truth.Capture)];

    public static Capture[] Unlabelled(this SimulatedCapture[] truths) => [.. truths.Select(truth => truth.Capture)];

    public static byte[] Bytes(this VaeModel model)
    {
        using var stream = new MemoryStream();
        model.Save(stream);
        return stream.ToArray();
    }

    /// <summary>Each true user's distance to the nearest estimate, in degrees and in rising order.</summary>
    public static double[] Errors(this IEnumerable<IEnumerable<Direction>> answers, SimulatedCapture[] truths) =>
        [.. answers.Zip(truths).SelectMany(pair => pair.Second.Directions.Select(direction => pair.First.Min(found => found.AngleTo(direction).Degrees))).Order()];

    public static double[] Errors(this IChannelEstimator estimator, SimulatedCapture[] truths) =>
        truths.Select(truth => estimator.Estimate(truth.Capture).Users.Select(user => user.Direction)).Errors(truths);

    public static double Median(this double[] sorted) => sorted[sorted.Length / 2];

    public static double Rms(this double[] values) => Math.Sqrt(values.Average(value => value * value));

    public static Tensor DirectionTensor(this SimulatedCapture[] truths, int axes = 1) => DirectionTensors.From([.. truths.Select(truth => truth.Directions.ToArray())], axes == 1 ? DirectionSpace.Line : DirectionSpace.Plane, CPU);

    public static double RelativeDistanceTo(this Tensor actual, Tensor expected) =>
        ((actual.cpu() - expected.cpu()).abs().square().sum() / expected.cpu().abs().square().sum()).sqrt().ToDouble();
}
