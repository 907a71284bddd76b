using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Benchmarks;

/// <summary>
/// Times the tool as a new process, from a .npy file to a CSV file, for one capture and for many. The span call is timed
/// between those runs, so that a change in the machine's speed hits both alike.
/// </summary>
internal static class ColdStart
{
    private const int Elements = 32;
    private const int Many = 10_000;
    private const int Most = 100_000;

    private static readonly int[] Counts = [1, Many, Most];

    /// <param name="tool">The path of a build's mimovae.dll.</param>
    /// <param name="rounds">How often each run is repeated. The median counts.</param>
    public static int Print(string tool, int rounds)
    {
        if (!File.Exists(tool))
        {
            Console.Error.WriteLine($"There is no {tool}. Run 'dotnet build -c Release src/MimoVae.Cli' first, or give --tool.");
            return 1;
        }

        ElboEstimator estimator = Workload.Model(Elements).CreateEstimator();
        DirectoryInfo folder = Directory.CreateTempSubdirectory("mimovae-cold-");
        try
        {
            Capture[] captures = Workload.Captures(Elements, Many);
            foreach (int count in Counts)
            {
                CaptureWriter.WriteAll(InputPath(folder, count), Enumerable.Range(0, count).Select(i => captures[i % Many]));
            }

            Workload.WarmUp(() => SpanCallMicroseconds(estimator));
            Compare("one thread", count => RunTool(tool, folder, count, "--threads", "1"), estimator, rounds);
            Compare("default threads", count => RunTool(tool, folder, count), estimator, rounds);
            return 0;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Compare(string name, Func<int, Seconds> runTool, ElboEstimator estimator, int rounds)
    {
        var runs = new List<(int Count, Seconds Time)>();
        var spanCalls = new List<double>();
        for (int round = 0; round < rounds; round++)
        {
            foreach (int count in Counts)
            {
                runs.Add((count, runTool(count)));
                spanCalls.Add(SpanCallMicroseconds(estimator));
            }
        }

        Report("elapsed", time => time.Elapsed);
        if (OperatingSystem.IsLinux())
        {
            Report("processor time", time => time.OnProcessors);
        }

        void Report(string clock, Func<Seconds, double> read)
        {
            double Median(int count) => runs.Where(run => run.Count == count).Select(run => read(run.Time)).Median();
            double further = 1e6 * (Median(Most) - Median(Many)) / (Most - Many);
            double spanCall = spanCalls.Median();
            Console.WriteLine(
                $"{name}, {clock}: 1 capture {Median(1):F2} s, {Many:N0} captures {Median(Many):F2} s ({Median(Many) / Median(1):F2}×), "
                + $"each further one {further:F1} µs ({further / spanCall:F2}× the span call's {spanCall:F1} µs)");
        }
    }

    private static string InputPath(DirectoryInfo folder, int count) => Path.Combine(folder.FullName, $"{count}.npy");

    private static Seconds RunTool(string tool, DirectoryInfo folder, int count, params string[] flags)
    {
        string output = Path.Combine(folder.FullName, $"{count}.csv");
        string[] arguments = [tool, "estimate", InputPath(folder, count), "--model", Workload.ModelPath(Elements), "--out", output, .. flags];
        var start = new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        double processorsBefore = ProcessorSecondsOfChildren();
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        string messages = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? new Seconds(clock.Elapsed.TotalSeconds, ProcessorSecondsOfChildren() - processorsBefore)
            : throw new InvalidOperationException($"The tool failed: {messages}");
    }

    /// <summary>What the processes that this one has started and seen end have used. Only Linux tells.</summary>
    private static double ProcessorSecondsOfChildren()
    {
        // After the name in brackets, the fields cutime and cstime are the 14th and the 15th.
        const int FirstField = 13;
        const double TicksPerSecond = 100;
        if (!OperatingSystem.IsLinux())
        {
            return double.NaN;
        }

        string[] fields = File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ');
        return fields.Skip(FirstField).Take(2).Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture)) / TicksPerSecond;
    }

    /// <summary>The mean time of the span call in processor time, so that its slow captures count and other programs do not.</summary>
    private static double SpanCallMicroseconds(ElboEstimator estimator)
    {
        const int Passes = 16;
        Capture[] captures = Workload.Captures(Elements);
        var directions = new Direction[Workload.Users];
        var gains = new Complex32[Workload.Users * Workload.Snapshots];
        TimeSpan before = Environment.CpuUsage.TotalTime;
        for (int call = 0; call < Passes * captures.Length; call++)
        {
            estimator.Estimate(captures[call % captures.Length].Samples, directions, gains);
        }

        return (Environment.CpuUsage.TotalTime - before).TotalMicroseconds / (Passes * captures.Length);
    }

    private readonly record struct Seconds(double Elapsed, double OnProcessors);
}
