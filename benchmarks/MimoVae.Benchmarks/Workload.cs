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
    public const int Users = 3;
    public const int Snapshots = 40;
    public const int FewestCaptures = 1024;
    public const int TrainingCount = 20_000;

    /// <summary>The seed of the captures that are timed. Models are trained on another.</summary>
    public const int UnseenSeed = 2;

    private static readonly ConcurrentDictionary<(int, int, double), Capture[]> s_captures = new();

    public static int[] ElementCounts { get; set; } = [];

    public static int[] BatchSizes { get; set; } = [];

    public static CaptureSimulator Simulator(int elements) => CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(Users).WithSnapshots(Snapshots);

    /// <summary>Captures that no model was trained on.</summary>
    public static Capture[] Captures(int elements, int count = FewestCaptures, double snrDb = 0) => s_captures.GetOrAdd(
        (elements, count, snrDb), _ => [.. Simulator(elements).WithSnrDb(snrDb).WithSeed(UnseenSeed).Simulate(count).Select(simulated => simulated.Capture)]);

    /// <summary>A rotating set of at least <see cref="FewestCaptures"/> captures, in batches.</summary>
    public static Rotation<Capture[]> Batches(int elements, int batch, double snrDb = 0) =>
        new([.. Captures(elements, (FewestCaptures + batch - 1) / batch * batch, snrDb).Chunk(batch)]);

    public static IEnumerable<Capture> TrainingCaptures(int elements, int count) =>
        Simulator(elements).WithSnrDb(-10, 20).Simulate(count).Select(simulated => simulated.Capture);

    public static VaeTrainer Trainer(int elements) => VaeTrainer.For(AntennaArray.UniformLinear(elements)).WithUsers(Users);

    public static string ModelPath(int elements) => PathOf($"line{elements}");

    public static VaeModel Model(int elements) => Model($"line{elements}", () => Train(Simulator(elements), Users));

    /// <summary>A stored model, which is trained if it is not there yet.</summary>
    public static VaeModel Model(string name, Func<VaeModel> train)
    {
        string path = PathOf(name);
        if (!File.Exists(path))
        {
            Console.WriteLine($"Training {path}...");
            train().Save(path);
        }

        return VaeModel.Load(path);
    }

    /// <summary>The default model for a scene, from captures at −10 to 20 dB.</summary>
    public static VaeModel Train(CaptureSimulator scene, UserCount users) => VaeTrainer.For(scene.Array)
        .WithUsers(users)
        .Train(scene.WithSnrDb(-10, 20).Simulate(TrainingCount).Select(simulated => simulated.Capture));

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

    private static string PathOf(string name) => Path.Combine("artifacts", "models", $"{name}.mimovae");
}
