using System.Collections.Concurrent;
using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;
using TorchSharp;

namespace MimoVae.Benchmarks;

/// <summary>The standard scenario at each array size, close pairs included, and the default model for it.</summary>
internal static class Workload
{
    public const int Users = 3, Snapshots = 40, FewestCaptures = 1024;

    private static readonly ConcurrentDictionary<(int, int, double), Capture[]> s_captures = new();

    public static int[] ElementCounts { get; set; } = [];

    public static int[] BatchSizes { get; set; } = [];

    public static CaptureSimulator Simulator(int elements) => CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(Users).WithSnapshots(Snapshots);

    /// <summary>Captures that no model was trained on.</summary>
    public static Capture[] Captures(int elements, int count = FewestCaptures, double snrDb = 0) => s_captures.GetOrAdd(
        (elements, count, snrDb), _ => [.. Simulator(elements).WithSnrDb(snrDb).WithSeed(2).Simulate(count).Select(simulated => simulated.Capture)]);

    /// <summary>A rotating set of at least <see cref="FewestCaptures"/> captures, in batches.</summary>
    public static Rotation<Capture[]> Batches(int elements, int batch, double snrDb = 0) =>
        new([.. Captures(elements, (FewestCaptures + batch - 1) / batch * batch, snrDb).Chunk(batch)]);

    public static IEnumerable<Capture> TrainingCaptures(int elements, int count) =>
        Simulator(elements).WithSnrDb(-10, 20).Simulate(count).Select(simulated => simulated.Capture);

    public static VaeTrainer Trainer(int elements) => VaeTrainer.For(AntennaArray.UniformLinear(elements)).WithUsers(Users);

    public static string ModelPath(int elements) => Path.Combine("artifacts", "models", $"line{elements}.mimovae");

    public static VaeModel Model(int elements)
    {
        string path = ModelPath(elements);
        if (!File.Exists(path))
        {
            Console.WriteLine($"Training {path}...");
            Trainer(elements).Train(TrainingCaptures(elements, 20_000)).Save(path);
        }

        return VaeModel.Load(path);
    }

    /// <summary>Keeps MathNet and libtorch to one thread, as the managed estimator is.</summary>
    public static void UseOneThread()
    {
        MathNet.Numerics.Control.UseSingleThread();
        LibTorch.Load();
        torch.set_num_threads(1);
    }

    /// <summary>Runs until the runtime has recompiled the hot code.</summary>
    public static void WarmUp(Action action)
    {
        for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start).TotalSeconds < 1.5;)
        {
            action();
        }
    }
}
