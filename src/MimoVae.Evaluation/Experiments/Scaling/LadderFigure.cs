using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>The gains' and the angles' error on each rung, with a marker for each run and a line for each reference.</summary>
internal static class LadderFigure
{
    /// <summary>The methods of a rung stand this far apart, in rungs.</summary>
    private const double MethodSpacing = 0.1;

    /// <summary>A reference's line reaches this far to each side of its rung.</summary>
    private const double ReferenceReach = 0.4;

    private static readonly (string Method, SeriesStyle Style)[] s_references =
    [
        (LadderReferences.PriorMean, new SeriesStyle(Colors.Gray) { Pattern = LinePattern.Dashed }),
        (LadderReferences.ClosedForm, new SeriesStyle(Colors.Black)),
    ];

    public static Figure Of(IReadOnlyList<LadderResult> results)
    {
        string[] series = [.. results.Where(result => result.Run is not null).Select(SeriesOf).Distinct()];
        LegendItem[] legend =
        [
            .. series.Select((name, index) => MarkersOnly(index).Legend(name)),
            .. s_references.Select(reference => reference.Style.Legend(reference.Method)),
        ];
        return new Figure([[Gains, Angles]], width: 1200, rowHeight: 440, legend);

        void Gains(Plot plot)
        {
            Draw(plot, results, series, score => score.GainNmseDb?.Value ?? double.NaN);
            plot.Label("Gains", "", "Gain NMSE (dB)");
        }

        void Angles(Plot plot)
        {
            Draw(plot, results, series, score => Math.Log10(score.MedianDegrees.Value));
            plot.Label("Angles", "", "Median angle error (°)");
            plot.UseLogarithmicY();
        }
    }

    private static void Draw(Plot plot, IReadOnlyList<LadderResult> results, string[] series, Func<Score, double> read)
    {
        Rung[] rungs = [.. results.Select(result => result.Rung).Distinct()];
        foreach (LadderResult result in results)
        {
            double x = Array.IndexOf(rungs, result.Rung);
            double y = read(result.Row.Score);
            if (result.Run is not null)
            {
                int index = Array.IndexOf(series, SeriesOf(result));
                double shift = MethodSpacing * (index - ((series.Length - 1) / 2.0));
                MarkersOnly(index).Draw(plot, [(x + shift, y)]);
            }

            foreach ((_, SeriesStyle style) in s_references.Where(reference => reference.Method == result.Row.Method))
            {
                style.Draw(plot, [(x - ReferenceReach, y), (x + ReferenceReach, y)]);
            }
        }

        double[] positions = [.. Enumerable.Range(0, rungs.Length).Select(index => (double)index)];
        plot.Axes.Bottom.SetTicks(positions, Array.ConvertAll(rungs, rung => rung.Scene.Title));
    }

    /// <summary>The run's method, and how its width and its schedule differ from those of its rung's first run.</summary>
    private static string SeriesOf(LadderResult result)
    {
        LadderRun run = result.Run!;
        LadderRun first = result.Rung.Runs[0];
        string width = run.Width == first.Width ? "" : FormattableString.Invariant($", width {run.Width}");
        string length = run.FineTunings.Count > 0 ? ", fine-tuned"
            : run.Schedule != first.Schedule ? ", more steps"
            : "";
        return run.Method + width + length;
    }

    private static SeriesStyle MarkersOnly(int index) => SeriesStyle.Nth(index) with { LineWidth = 0 };
}
