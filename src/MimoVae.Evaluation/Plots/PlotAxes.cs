using System.Globalization;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace MimoVae.Evaluation;

/// <summary>The kinds of axis that the figures share.</summary>
internal static class PlotAxes
{
    public static void Label(this Plot plot, string title, string x, string y)
    {
        plot.Title(title);
        plot.XLabel(x);
        plot.YLabel(y);
    }

    /// <summary>Labels the y axis of a plot whose values are base-10 logarithms.</summary>
    public static void UseLogarithmicY(this Plot plot)
    {
        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetLimits();
        var ticks = new NumericManual();
        for (int decade = (int)Math.Floor(limits.Bottom); decade <= limits.Top; decade++)
        {
            for (int digit = 1; digit < 10; digit++)
            {
                double position = decade + Math.Log10(digit);
                if (digit == 1 || limits.VerticalSpan < 0.7 || (limits.VerticalSpan < 2.5 && digit is 2 or 5))
                {
                    ticks.AddMajor(position, (digit * Math.Pow(10, decade)).ToString("G6", CultureInfo.InvariantCulture));
                }
                else
                {
                    ticks.AddMinor(position);
                }
            }
        }

        plot.Axes.Left.TickGenerator = ticks;
    }

    public static void UseWholeNumbersX(this Plot plot) =>
        plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };

    /// <summary>
    /// Fills the plot with values on an even grid, given row by row from the bottom, and adds their colour bar.
    /// </summary>
    public static void DrawMap(
        this Plot plot, IReadOnlyList<Channels.Angle> x, IReadOnlyList<Channels.Angle> y, Func<int, double> value, string colourLabel) =>
        plot.DrawMap([.. x.Select(angle => angle.Degrees)], [.. y.Select(angle => angle.Degrees)], value, colourLabel);

    /// <summary>The same for axes in any unit.</summary>
    public static void DrawMap(this Plot plot, IReadOnlyList<double> x, IReadOnlyList<double> y, Func<int, double> value, string colourLabel)
    {
        double[,] cells = new double[y.Count, x.Count];
        for (int i = 0; i < cells.Length; i++)
        {
            cells[y.Count - 1 - (i / x.Count), i % x.Count] = value(i);
        }

        double halfX = (x[1] - x[0]) / 2;
        double halfY = (y[1] - y[0]) / 2;
        Heatmap map = plot.Add.Heatmap(cells);
        map.Colormap = new ScottPlot.Colormaps.Viridis();
        map.Smooth = true;
        map.Position = new(x[0] - halfX, x[^1] + halfX, y[0] - halfY, y[^1] + halfY);
        var bar = plot.Add.ColorBar(map);
        bar.Label = colourLabel;
        bar.Width = 14;
        PlotFont.Apply(bar.LabelStyle, PlotFont.LabelSize);
        plot.HideGrid();
        plot.Axes.SetLimits(x[0], x[^1], y[0], y[^1]);
    }
}
