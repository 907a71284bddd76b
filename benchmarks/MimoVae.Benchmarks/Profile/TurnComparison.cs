using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace MimoVae.Benchmarks;

/// <summary>
/// Times the suites' cases in many short turns. BenchmarkDotNet runs one case after another, so its ratios move when a shared
/// machine changes speed. Here such a change hits all the cases of a turn alike, and the median turn counts.
/// </summary>
internal static class TurnComparison
{
    private const int Turns = 25;

    /// <summary>The span call's turn is a whole pass, so that its rare searches count. No other case searches.</summary>
    private const int SpanCalls = Workload.FewestCaptures;

    /// <summary>This over the number of elements is the calls in a turn of any other case.</summary>
    private const int ElementsPerTurn = 4096;

    public static void PrintDeployment(int elements)
    {
        int calls = Math.Max(1, ElementsPerTurn / elements);
        using Deployment eigen = Suite();
        using Deployment learned = Suite();
        using Deployment music = Suite();
        using Deployment rootMusic = Suite();
        using Deployment esprit = Suite();
        Print(
            $"N = {elements}",
            new("eigendecomposition", eigen.SetUpLibTorch, eigen.EigenLibTorch, calls),
            new("trained model", learned.SetUpLearned, learned.Learned, SpanCalls),
            new("MUSIC", music.SetUpMusic, music.Music, calls),
            new("root-MUSIC", rootMusic.SetUpRootMusic, rootMusic.RootMusic, calls),
            new("ESPRIT", esprit.SetUpEsprit, esprit.Esprit, calls));

        Deployment Suite() => new() { Elements = elements, Batch = 1 };
    }

    public static void PrintReceivers()
    {
        Print(
            "receivers",
            Of("standard", suite => suite.SetUpStandard()),
            Of("calibrated gains", suite => suite.SetUpGains()),
            Of("learned receiver", suite => suite.SetUpLearnedReceiver()),
            Of("unknown errors", suite => suite.SetUpUnknownErrors()),
            Of("counting", suite => suite.SetUpCounting()),
            Of("counting by ml", suite => suite.SetUpCountingByMl()),
            Of("plane", suite => suite.SetUpPlane()),
            Of("plane by ml", suite => suite.SetUpPlaneByMl()));

        static Case Of(string name, Action<Receivers> setUp)
        {
            var suite = new Receivers();
            return new(name, () => setUp(suite), suite.Estimate, SpanCalls);
        }
    }

    /// <summary>Prints each case's time, and its ratio to the first case's.</summary>
    private static void Print(string title, params Case[] cases)
    {
        Array.ForEach(cases, one => one.SetUp());
        double[][] turns = [.. Enumerable.Range(0, Turns).Select(_ => Array.ConvertAll(cases, Microseconds))];
        foreach ((int index, Case one) in cases.Index())
        {
            double time = turns.Select(turn => turn[index]).Median();
            double ratio = turns.Select(turn => turn[index] / turn[0]).Median();
            string comparison = ratio < 1 ? $"{1 / ratio:G3} times as fast" : $"{ratio:G3} times as long";
            Console.WriteLine($"{title}, {one.Name}: {time:F1} µs, {comparison} as the first case");
        }
    }

    private static double Microseconds(Case one)
    {
        long start = Stopwatch.GetTimestamp();
        for (int call = 0; call < one.Calls; call++)
        {
            one.Run();
        }

        return Stopwatch.GetElapsedTime(start).TotalMicroseconds / one.Calls;
    }

    private sealed record Case(string Name, Action SetUp, Action Run, int Calls);
}
