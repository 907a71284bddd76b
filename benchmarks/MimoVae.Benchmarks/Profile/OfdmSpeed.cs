using System.Diagnostics;
using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Ofdm;
using MimoVae.Training;

namespace MimoVae.Benchmarks;

/// <summary>
/// The OFDM estimators' processor time on one thread. The methods take turns at a pass over the same captures, and the
/// fastest pass of each counts, so the ratios hold on a busy machine too.
/// </summary>
internal static class OfdmSpeed
{
    private const double SnrDb = 10;
    private const int Turns = 3;
    private const int SamplesPerPass = 300 * 32 * 64;
    private const double BandwidthHz = 64 * 240e3;

    /// <summary>The network takes the same time whatever its weights, so the shortest training will do.</summary>
    private const int TrainingSteps = 10;
    private const int TrainingCaptures = 16;

    private static readonly TimeSpan s_warmUp = TimeSpan.FromSeconds(4);

    public static int Print()
    {
        Workload.UseOneThread();
        PrintMethods();
        PrintGrowth();
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"\nThe peak memory, with a brief training of each size, was {process.PeakWorkingSet64 / 1e6:N0} MB.");
        return 0;
    }

    private static void PrintMethods()
    {
        var array = AntennaArray.UniformLinear(32);
        var grid = new OfdmGrid(64, 240e3);
        OfdmCapture[] captures = Captures(array, grid, SamplesPerPass / (array.Elements * grid.Subcarriers));
        OfdmEstimator network = Model(array, grid).CreateEstimator();
        (string Name, Action<OfdmCapture> Run)[] cases =
        [
            Case(network, captures[0]),
            ("`FindPaths`", capture => network.FindPaths(capture)),
            Case(OfdmEstimator.LeastSquares(array, grid), captures[0]),
            Case(OfdmEstimator.Lmmse(array, grid, captures), captures[0]),
            Case(OfdmEstimator.Shrinkage(array, grid), captures[0]),
            Case(OfdmEstimator.Nomp(array, grid), captures[0]),
        ];
        double[] times = Microseconds([.. cases.Select(item => item.Run)], captures, s_warmUp);
        Console.WriteLine("| 32 × 64 at 10 dB | µs | over the network |\n|---|---|---|");
        foreach (((string name, _), double time) in cases.Zip(times))
        {
            Console.WriteLine($"| {name} | {time:N0} | {time / times[0]:F2} |");
        }
    }

    private static void PrintGrowth()
    {
        (int Elements, int Subcarriers)[] sizes = [(16, 32), (32, 64), (32, 256), (64, 512), (64, 1638)];
        Console.WriteLine(
            "\n| N × F | ms | ns over N·F·log₂(N·F) | MB for each thread | bytes over N·F |\n|---|---|---|---|---|");
        foreach ((int elements, int subcarriers) in sizes)
        {
            var array = AntennaArray.UniformLinear(elements);
            var grid = new OfdmGrid(subcarriers, BandwidthHz / subcarriers);
            OfdmCapture[] captures = Captures(array, grid, SamplesPerPass / (elements * subcarriers));
            Action<OfdmCapture> run = Case(Model(array, grid).CreateEstimator(), captures[0]).Run;

            // The first call makes the thread's buffers.
            long before = GC.GetAllocatedBytesForCurrentThread();
            run(captures[0]);
            double bytes = GC.GetAllocatedBytesForCurrentThread() - before;

            double time = Microseconds([run], captures, TimeSpan.Zero)[0];
            double samples = elements * subcarriers;
            double scaled = 1e3 * time / (samples * Math.Log2(samples));
            Console.WriteLine(
                $"| {elements} × {subcarriers:N0} | {time / 1e3:F2} | {scaled:F1} | {bytes / 1e6:F1} | {bytes / samples:N0} |");
        }
    }

    private static OfdmCapture[] Captures(AntennaArray array, OfdmGrid grid, int count) =>
        [.. OfdmSimulator.For(array, grid).WithSnrDb(SnrDb).WithSeed(2).Simulate(count).Select(truth => truth.Capture)];

    private static OfdmModel Model(AntennaArray array, OfdmGrid grid) =>
        OfdmTrainer.For(array, grid).WithSteps(TrainingSteps).Train(Captures(array, grid, TrainingCaptures));

    private static (string Name, Action<OfdmCapture> Run) Case(OfdmEstimator estimator, OfdmCapture example)
    {
        var channel = new Complex32[example.Samples.Length];
        return ($"`{estimator}`", capture => estimator.Estimate(capture.Samples, channel));
    }

    /// <summary>Each case's mean time for a capture.</summary>
    private static double[] Microseconds(Action<OfdmCapture>[] cases, OfdmCapture[] captures, TimeSpan warmUp)
    {
        // The runtime optimises code only after it has run for a while.
        TimeSpan end = Environment.CpuUsage.TotalTime + warmUp;
        while (Environment.CpuUsage.TotalTime < end)
        {
            Array.ForEach(cases, run => run(captures[0]));
        }

        double[] fastest = Array.ConvertAll(cases, _ => double.PositiveInfinity);
        for (int turn = 0; turn < Turns; turn++)
        {
            foreach ((int index, Action<OfdmCapture> run) in cases.Index())
            {
                TimeSpan start = Environment.CpuUsage.TotalTime;
                Array.ForEach(captures, run);
                double microseconds = (Environment.CpuUsage.TotalTime - start).TotalMicroseconds;
                fastest[index] = Math.Min(fastest[index], microseconds / captures.Length);
            }
        }

        return fastest;
    }
}
