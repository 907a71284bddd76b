using BenchmarkDotNet.Reports;
using MimoVae.Models;

namespace MimoVae.Benchmarks;

/// <summary>Prints the results of <see cref="TorchInference"/> as the manual's table, in µs per capture.</summary>
internal static class TorchTable
{
    private const double NanosecondsPerMicrosecond = 1000;

    private static readonly (string Case, string Heading)[] s_columns =
    [
        (nameof(TorchInference.Eigen), "eigendecomposition"),
        (nameof(TorchInference.CompactWhole), "Compact, whole"),
        (nameof(TorchInference.CompactNetworks), "Compact, networks"),
        (nameof(TorchInference.PaperWhole), "Paper, whole"),
        (nameof(TorchInference.PaperNetworks), "Paper, networks"),
    ];

    public static void Print(Summary summary)
    {
        string[] headings = ["device", "N", "batch", .. s_columns.Select(column => column.Heading)];
        Console.WriteLine();
        Console.WriteLine("Times in µs per capture, and in brackets as multiples of the eigendecomposition's:");
        Console.WriteLine();
        PrintRow(headings);
        PrintRow(headings.Select(_ => "---"));
        foreach (var row in summary.Reports.GroupBy(SettingOf).OrderBy(row => row.Key))
        {
            (ComputeDevice device, int elements, int batch) = row.Key;
            double?[] times = Array.ConvertAll(s_columns, column => TimeOf(row, column.Case) / batch);
            IEnumerable<string> networks = times.Skip(1).Select(time => Format(time, baseline: times[0]));
            PrintRow([$"{device}", $"{elements}", $"{batch:N0}", Format(times[0], baseline: null), .. networks]);
        }
    }

    private static (ComputeDevice Device, int Elements, int Batch) SettingOf(BenchmarkReport report)
    {
        var parameters = report.BenchmarkCase.Parameters;
        return (
            (ComputeDevice)parameters[nameof(TorchInference.Device)]!,
            (int)parameters[nameof(TorchInference.Elements)]!,
            (int)parameters[nameof(TorchInference.Batch)]!);
    }

    /// <summary>A batch's mean time in µs; null if the case was filtered out or failed.</summary>
    private static double? TimeOf(IEnumerable<BenchmarkReport> reports, string name)
    {
        BenchmarkReport? found = reports.FirstOrDefault(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == name);
        return found?.ResultStatistics?.Mean / NanosecondsPerMicrosecond;
    }

    private static string Format(double? time, double? baseline) =>
        time is null ? "not run"
        : baseline is null ? $"{time:N1}"
        : $"{time:N1} ({time / baseline:N2}×)";

    private static void PrintRow(IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
