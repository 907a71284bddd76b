using ScottPlot;
using ScottPlot.Plottables;

namespace MimoVae.Evaluation;

/// <summary>
/// How one series looks, in its panel and in the legend. Markers as well as colours tell series apart.
/// </summary>
internal sealed record SeriesStyle(Color Color, MarkerShape Marker = MarkerShape.None, float MarkerSize = 8)
{
    private const float MarkerLineWidth = 1.5f;

    private static readonly string[] s_colors =
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7B3294", "#8C564B", "#7F7F7F", "#B2B200", "#E31A1C"];

    private static readonly MarkerShape[] s_markers =
    [
        MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.OpenTriangleUp, MarkerShape.OpenDiamond,
        MarkerShape.Eks, MarkerShape.OpenTriangleDown, MarkerShape.Cross,
    ];

    public float LineWidth { get; init; } = 1.6f;

    public LinePattern Pattern { get; init; } = LinePattern.Solid;

    public static SeriesStyle Nth(int index) => new(Color.FromHex(s_colors[index % s_colors.Length]), s_markers[index % s_markers.Length])
    {
        Pattern = index < s_colors.Length ? LinePattern.Solid : LinePattern.DenselyDashed,
    };

    /// <summary>Draws the points that are finite.</summary>
    public void Draw(Plot plot, IEnumerable<(double X, double Y)> points)
    {
        Coordinates[] finite =
            [.. points.Where(point => double.IsFinite(point.X + point.Y)).Select(point => new Coordinates(point.X, point.Y))];
        if (finite.Length > 0)
        {
            Scatter scatter = plot.Add.Scatter(finite, Color);
            scatter.LineWidth = LineWidth;
            scatter.LinePattern = Pattern;
            scatter.MarkerShape = Marker;
            scatter.MarkerSize = MarkerSize;
            scatter.MarkerLineWidth = MarkerLineWidth;
        }
    }

    /// <summary>Draws a bare line between two points, as an error bar.</summary>
    public void DrawBar(Plot plot, (double X, double Y) from, (double X, double Y) to, float width = 1) =>
        new SeriesStyle(Color) { LineWidth = width }.Draw(plot, [from, to]);

    public LegendItem Legend(string text) => new()
    {
        LabelText = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter)),
        LineStyle = new() { Color = Color, Width = LineWidth, Pattern = Pattern },
        MarkerStyle = new()
        {
            Shape = Marker,
            Size = Math.Max(MarkerSize, 7),
            FillColor = Color,
            LineColor = Color,
            LineWidth = MarkerLineWidth,
        },
    };
}
