using System.Diagnostics;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

/// <summary>Times every capture by itself, which BenchmarkDotNet does not, for the percentiles and the stages.</summary>
internal static class LatencyProfile
{
    private const int Passes = 10;

    public static void Print(int elements)
    {
        VaeModel model = Workload.Model(elements);
        Console.WriteLine($"\nN = {elements}, {model}, {Kernels.BestWidth}-bit vectors; microseconds per capture");
        foreach (double snrDb in new[] { 0.0, -10 })
        {
            Capture[] captures = Workload.Captures(elements, 4 * Workload.FewestCaptures, snrDb);
            PrintLatency($"learned, {snrDb} dB", model.CreateEstimator(), captures);
            PrintLatency($"ml, {snrDb} dB", new MaximumLikelihoodEstimator(model.Array, model.Users), captures);
        }

        PrintStages(model.CreateEstimator().Pipeline.Plan, Workload.Captures(elements));
        KernelRates.Print(model);
    }

    private static void PrintLatency(string name, ElboEstimator estimator, Capture[] captures)
    {
        var directions = new Direction[Workload.Users];
        var gains = new Complex32[Workload.Users * Workload.Snapshots];
        double[] times = Measure(captures, [capture => estimator.Estimate(capture.Samples, directions, gains)])[0];
        int searches = TrafficFit.Solve(estimator.Pipeline.Plan, captures, solution => solution.Searched, default).Count(searched => searched);
        Console.WriteLine($"  {name,-16} mean {times.Mean(),7:F2}  median {times.Median(),7:F2}  99th percentile {times.Percentile(99),7:F2}  searches {100.0 * searches / captures.Length:F1}%");
    }

    private static void PrintStages(EstimatorPlan plan, Capture[] captures)
    {
        var workspace = new Workspace(plan, Kernels.BestWidth);
        Problem problem = default;
        Hypothesis? start = null;
        Solution solution = default;
        Answer? answer = null;
        var gains = new Complex32[Workload.Users * Workload.Snapshots];
        (string Name, Action<Capture> Run)[] stages =
        [
            ("covariance and beams", capture => problem = workspace.Observe(capture.Samples)),
            ("features and AoA network", _ => start = workspace.FindStart(problem)),
            ("refinement, check and search", _ => solution = workspace.Solve(problem, start!)),
            ("review", capture => answer = workspace.Review(capture.Samples, problem, solution)),
            ("gains", capture => workspace.WriteGains(capture.Samples, answer!, gains)),
        ];
        double[][] times = Measure(captures, [.. stages.Select(stage => stage.Run)]);
        Console.WriteLine("  stages: " + string.Join(", ", stages.Select((stage, i) => $"{stage.Name} {times[i].Mean():F2}")));
    }

    /// <summary>For each stage, its time on each capture in each pass.</summary>
    private static double[][] Measure(Capture[] captures, Action<Capture>[] stages)
    {
        double[][] times = Array.ConvertAll(stages, _ => new double[Passes * captures.Length]);
        Workload.WarmUp(() => Pass(0));
        for (int pass = 0; pass < Passes; pass++)
        {
            Pass(pass);
        }

        return times;

        void Pass(int pass)
        {
            for (int i = 0; i < captures.Length; i++)
            {
                long start = Stopwatch.GetTimestamp();
                for (int stage = 0; stage < stages.Length; stage++)
                {
                    stages[stage](captures[i]);
                    long end = Stopwatch.GetTimestamp();
                    (times[stage][(pass * captures.Length) + i], start) = (1e6 * (end - start) / Stopwatch.Frequency, end);
                }
            }
        }
    }
}
