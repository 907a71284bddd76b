using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using Perfolizer.Mathematics.OutlierDetection;

namespace MimoVae.Benchmarks;

internal static class SuiteConfig
{
    /// <summary>
    /// In process, because a project per case would copy libtorch each time. Outliers stay in, because the rare search is
    /// part of the estimator's cost.
    /// </summary>
    public static IConfig Create(string[] globs) => DefaultConfig.Instance
        .AddJob(Job.Default
            .WithToolchain(new InProcessEmitToolchain(TimeSpan.FromDays(1), logOutput: true))
            .WithOutlierMode(OutlierMode.DontRemove)
            .WithIterationTime(TimeInterval.FromMilliseconds(120))
            .WithUnrollFactor(1)
            .WithMinInvokeCount(1)
            .WithWarmupCount(2)
            .WithIterationCount(8))
        .AddDiagnoser(new MemoryDiagnoser(new(displayGenColumns: false)))
        .AddFilter(new GlobFilter(globs))
        .HideColumns(Column.AllocRatio, Column.RatioSD, Column.Median)
        .WithSummaryStyle(SummaryStyle.Default.WithTimeUnit(TimeUnit.Microsecond).WithRatioStyle(RatioStyle.Trend))
        .WithArtifactsPath(Path.Combine("artifacts", "benchmarks"));
}
