using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>Errors against the SNR: a panel for each scenario and metric, a curve for each method.</summary>
internal static class ComparisonFigure
{
    private static readonly SeriesStyle s_bound = new(Colors.Black) { Pattern = LinePattern.Dashed };

    public static Figure Of(IReadOnlyList<(string Title, IReadOnlyList<ComparisonRow> Rows)> scenarios, IReadOnlyList<Metric> metrics)
    {
        string[] methods = [.. scenarios.SelectMany(scenario => scenario.Rows).Select(row => row.Method).Distinct()];
        Action<Plot>[] panels =
        [
            .. from scenario in scenarios
               from metric in metrics
               select Panel(scenario.Title, scenario.Rows, metric, methods),
        ];
        List<LegendItem> legend = [.. methods.Select((method, index) => SeriesStyle.Nth(index).Legend(method))];
        if (metrics.Contains(Metric.AngleRmse))
        {
            legend.Add(s_bound.Legend("Cramér–Rao bound"));
        }

        int columns = panels.Length == 4 ? 2 : Math.Min(panels.Length, 3);
        return columns == 1
            ? new Figure(panels.Chunk(columns), width: 800, rowHeight: 500, legend)
            : new Figure(panels.Chunk(columns), width: 1200, rowHeight: 400, legend);
    }

    private static Action<Plot> Panel(string title, IReadOnlyList<ComparisonRow> rows, Metric metric, string[] methods)
    {
        (string label, bool logarithmic, Func<ComparisonRow, Measurement?> read) = Describe(metric);
        return plot =>
        {
            foreach (var method in rows.Where(row => read(row) is not null).GroupBy(row => row.Method))
            {
                SeriesStyle style = SeriesStyle.Nth(Array.IndexOf(methods, method.Key));
                (double Snr, Measurement Figure)[] points =
                    [.. method.OrderBy(row => row.SnrDb).Select(row => (row.SnrDb, read(row)!.Value.Map(ToAxis)))];
                style.Draw(plot, points.Select(point => (point.Snr, point.Figure.Value)));
                foreach ((double snr, Measurement figure) in points)
                {
                    style.DrawBar(plot, (snr, figure.Lower), (snr, figure.Upper));
                }
            }

            if (metric == Metric.AngleRmse)
            {
                IEnumerable<ComparisonRow> bySnr = rows.DistinctBy(row => row.SnrDb).OrderBy(row => row.SnrDb);
                s_bound.Draw(plot, bySnr.Select(row => (row.SnrDb, ToAxis(row.BoundDegrees))));
            }

            plot.Label(title, "SNR (dB)", label);
            if (logarithmic)
            {
                plot.UseLogarithmicY();
            }
        };

        double ToAxis(double value) => logarithmic ? Math.Log10(value) : value;
    }

    private static (string Label, bool Logarithmic, Func<ComparisonRow, Measurement?> Read) Describe(Metric metric) => metric switch
    {
        Metric.AngleRmse => ("Angle RMSE (°)", true, row => row.Score.RmseDegrees),
        Metric.AngleMedian => ("Median angle error (°)", true, row => row.Score.MedianDegrees),
        Metric.Misses => ("Misses (% of captures)", false, row => row.Score.MissRate.Map(share => 100 * share)),
        Metric.PathGain => ("Path-gain RMSE (linear)", true, row => row.Score.PathGainRmse),
        Metric.PathAngle => ("Path-angle RMSE (°)", true, row => row.Score.PathAngleRmseDegrees),
        Metric.GainNmse => ("Gain NMSE (dB)", false, row => row.Score.GainNmseDb),
        Metric.Time => ("Time per capture (µs)", true, row => row.MicrosecondsPerCapture),
        _ => throw new ArgumentOutOfRangeException(nameof(metric), $"There is no metric {metric}."),
    };
}
