using System.Diagnostics;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Models;
using MimoVae.Subspace;

namespace MimoVae.Benchmarks;

/// <summary>
/// Times the whole subspace methods beside libtorch's eigendecomposition alone. They take many short turns, and the median
/// turn counts, so the ratios hold on a machine that is busy with other work.
/// </summary>
internal static class ClassicalSpeed
{
    private const int Turns = 200;
    private const int CallsPerTurn = 5;

    public static void Print(int elements)
    {
        Workload.UseOneThread();
        using var eigendecomposition = new Eigendecomposition(Workload.Batches(elements, batch: 1), ComputeDevice.Cpu);
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(AntennaArray.UniformLinear(elements)).WithUsers(Workload.Users);
        Case[] cases =
        [
            new("eigendecomposition", eigendecomposition.Run),
            new("MUSIC", Call(builder.Music(), elements)),
            new("root-MUSIC", Call(builder.RootMusic(), elements)),
            new("ESPRIT", Call(builder.Esprit(), elements)),
        ];

        WarmUp(() => Array.ForEach(cases, one => one.Run()));
        for (int turn = 0; turn < Turns; turn++)
        {
            Array.ForEach(cases, one => one.TakeTurn());
        }

        foreach (Case one in cases)
        {
            Console.WriteLine(
                $"N = {elements}, {one.Name}: {one.Microseconds:F1} µs, {one.Microseconds / cases[0].Microseconds:F2} of the "
                + $"eigendecomposition, {one.Kilobytes:F1} KB allocated");
        }
    }

    private static Action Call(ClassicalEstimator estimator, int elements)
    {
        var captures = new Rotation<Capture>(Workload.Captures(elements));
        return () => estimator.Estimate(captures.Next());
    }

    /// <summary>Counts processor time, since on a busy machine the runtime takes longer to recompile the hot code.</summary>
    private static void WarmUp(Action action)
    {
        TimeSpan end = Environment.CpuUsage.TotalTime + TimeSpan.FromSeconds(3);
        while (Environment.CpuUsage.TotalTime < end)
        {
            action();
        }
    }

    private sealed record Case(string Name, Action Run)
    {
        private readonly List<double> _microseconds = new(Turns);
        private long _bytes;

        public double Microseconds => _microseconds.Median();

        public double Kilobytes => _bytes / 1024.0 / (Turns * CallsPerTurn);

        public void TakeTurn()
        {
            long bytesBefore = GC.GetAllocatedBytesForCurrentThread();
            long start = Stopwatch.GetTimestamp();
            for (int call = 0; call < CallsPerTurn; call++)
            {
                Run();
            }

            _microseconds.Add(Stopwatch.GetElapsedTime(start).TotalMicroseconds / CallsPerTurn);
            _bytes += GC.GetAllocatedBytesForCurrentThread() - bytesBefore;
        }
    }
}
