using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>A loss landscape as a map.</summary>
internal static class LandscapeFigure
{
    public static SeriesStyle Truth { get; } = new(Colors.Red, MarkerShape.OpenCircle, 16) { LineWidth = 0 };

    public static Action<Plot> Panel(LossLandscape landscape, string title) => plot =>
    {
        plot.DrawMap(landscape.X, landscape.Y, index => landscape.Losses[index], "Squared error per sample (linear)");
        Truth.Draw(plot, [(landscape.Truth.X.Degrees, landscape.Truth.Y.Degrees)]);
        plot.Label(title, landscape.Labels.X, landscape.Labels.Y);
    };
}
