using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

internal static class TrainingTime
{
    public static int Print()
    {
        Capture[] captures = [.. Workload.TrainingCaptures(32, 20_000)];
        long start = Stopwatch.GetTimestamp();
        VaeModel model = Workload.Trainer(32).Train(captures);
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"{model}: {model.History.Count} epochs in {Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s on {Environment.ProcessorCount} cores, peak memory {process.PeakWorkingSet64 / 1e6:F0} MB.");
        return 0;
    }
}
