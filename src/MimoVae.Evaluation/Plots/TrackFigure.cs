using MimoVae.Subspace;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>The directions of many captures, against time or across the sky.</summary>
internal static class TrackFigure
{
    private const int MostErrorBars = 1000, MostLegendUsers = 8;

    public static Figure OverTime(List<Sighting> sightings, string title)
    {
        Action<Plot>[][] rows = sightings.Any(sighting => sighting.Elevation != 0)
            ? [[Panel(title, "Azimuth (°)", s => (s.Azimuth, s.AzimuthError))], [Panel("", "Elevation (°)", s => (s.Elevation, s.ElevationError))]]
            : [[Panel(title, "Angle from broadside (°)", s => (s.Azimuth, s.AzimuthError))]];
        return new(rows, 1000, rows.Length == 1 ? 480 : 330, Series(sightings, onMap: false).Take(MostLegendUsers).Select(series => series.Style.Legend(series.Name)));

        Action<Plot> Panel(string heading, string label, Func<Sighting, (double, double)> read) => plot =>
        {
            Draw(plot, sightings, onMap: false, sighting => (sighting.Capture, 0), read);
            plot.UseWholeNumbersX();
            plot.Label(heading, "Capture (number)", label);
        };
    }

    public static Figure Sky(List<Sighting> sightings, SpatialSpectrum? background, string title)
    {
        bool onMap = background is not null;
        return new([[Panel]], 800, 680, Series(sightings, onMap).Take(MostLegendUsers).Select(series => series.Style.Legend(series.Name)));

        void Panel(Plot plot)
        {
            plot.Axes.SetLimits(-90, 90, -90, 90);
            if (background is not null)
            {
                plot.DrawMap(background.Azimuths, background.Elevations, index => Math.Max(-60, background.LevelsDb[index]), "Level (dB)");
            }

            Draw(plot, sightings, onMap, sighting => (sighting.Azimuth, sighting.AzimuthError), sighting => (sighting.Elevation, sighting.ElevationError));
            plot.Label(title, "Azimuth (°)", "Elevation (°)");
        }
    }

    private static IEnumerable<(string Name, SeriesStyle Style, Sighting[] Points)> Series(List<Sighting> sightings, bool onMap)
    {
        float size = sightings.Count > MostErrorBars ? 3 : sightings.Count > 30 ? 5 : 9;
        return sightings.GroupBy(sighting => sighting.PoorFit ? -1 : onMap ? 0 : sighting.User).OrderBy(group => group.Key).Select(group =>
        {
            (string name, SeriesStyle style) = group.Key switch
            {
                < 0 => ("poor fit", new SeriesStyle(onMap ? Colors.Red : Colors.Gray, MarkerShape.Eks, size + 2)),
                _ when onMap => ("estimate", new(Colors.Red, MarkerShape.OpenCircle, 2 * size)),
                int user => ($"user {user}", new(SeriesStyle.Nth(user).Color, MarkerShape.FilledCircle, size)),
            };
            return (name, style with { LineWidth = 0 }, group.ToArray());
        });
    }

    private static void Draw(Plot plot, List<Sighting> sightings, bool onMap, Func<Sighting, (double Value, double Error)> x, Func<Sighting, (double Value, double Error)> y)
    {
        foreach ((_, SeriesStyle style, Sighting[] points) in Series(sightings, onMap))
        {
            foreach (((double across, double width), (double up, double height)) in points.Where(point => sightings.Count <= MostErrorBars && point.AzimuthError > 0).Select(point => (x(point), y(point))))
            {
                style.DrawBar(plot, (across - width, up), (across + width, up));
                style.DrawBar(plot, (across, up - height), (across, up + height));
            }

            style.Draw(plot, points.Select(point => (x(point).Value, y(point).Value)));
        }
    }
}
