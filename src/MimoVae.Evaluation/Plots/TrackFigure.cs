using MimoVae.Subspace;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>The directions of many captures, against time or across the sky.</summary>
internal static class TrackFigure
{
    private const int MostErrorBars = 1000;
    private const int MostLegendUsers = 8;
    private const int MostLargeMarkers = 30;
    private const double CoastingLightness = 0.6;
    private const double LowestLevelDb = -60;

    public static Figure OverTime(List<Sighting> sightings, string title)
    {
        string angle = sightings.Exists(sighting => sighting.IsBearing) ? "Bearing (°)" : "Angle from broadside (°)";
        Action<Plot>[][] rows = sightings.Any(sighting => sighting.Elevation != 0)
            ? [[Panel(title, "Azimuth (°)", Azimuth)], [Panel("", "Elevation (°)", Elevation)]]
            : [[Panel(title, angle, Azimuth)]];
        return new Figure(rows, width: 1000, rowHeight: rows.Length == 1 ? 480 : 330, Legend(sightings, onMap: false));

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
        bool reachesBehind = sightings.Exists(sighting => Math.Abs(sighting.Azimuth) > 90);
        double widestAzimuth = reachesBehind ? 180 : 90;
        return new Figure([[Panel]], width: 800, rowHeight: 680, Legend(sightings, onMap));

        void Panel(Plot plot)
        {
            plot.Axes.SetLimits(-widestAzimuth, widestAzimuth, -90, 90);
            if (background is not null)
            {
                double Level(int index) => Math.Max(LowestLevelDb, background.LevelsDb[index]);
                plot.DrawMap(background.Azimuths, background.Elevations, Level, "Level (dB)");
            }

            Draw(plot, sightings, onMap, Azimuth, Elevation);
            plot.Label(title, "Azimuth (°)", "Elevation (°)");
        }
    }

    private static (double Value, double Error) Azimuth(Sighting sighting) => (sighting.Azimuth, sighting.AzimuthError);

    private static (double Value, double Error) Elevation(Sighting sighting) =>
        (sighting.Elevation, sighting.ElevationError);

    private static IEnumerable<LegendItem> Legend(List<Sighting> sightings, bool onMap)
    {
        IEnumerable<LegendItem> users = Series(sightings, onMap)
            .Where(series => !series.Points[0].IsCoasting)
            .Take(MostLegendUsers)
            .Select(series => series.Style.Legend(series.Name));
        var coasting = new SeriesStyle(Colors.Gray.Lighten(CoastingLightness), MarkerShape.FilledCircle) { LineWidth = 0 };
        return sightings.Exists(sighting => sighting.IsCoasting) ? users.Append(coasting.Legend("pale: coasting")) : users;
    }

    private static IEnumerable<(string Name, SeriesStyle Style, Sighting[] Points)> Series(List<Sighting> sightings, bool onMap)
    {
        float size = sightings.Count > MostErrorBars ? 3 : sightings.Count > MostLargeMarkers ? 5 : 9;
        return sightings
            .GroupBy(sighting => (Number: sighting.PoorFit ? -1 : onMap ? 0 : sighting.User, sighting.IsCoasting))
            .OrderBy(group => group.Key)
            .Select(group =>
            {
                (string name, SeriesStyle style) = Describe(group.First(), onMap, size);
                return (name, style with { LineWidth = 0 }, group.ToArray());
            });
    }

    private static (string Name, SeriesStyle Style) Describe(Sighting sighting, bool onMap, float size)
    {
        if (sighting.PoorFit)
        {
            return ("poor fit", new SeriesStyle(onMap ? Colors.Red : Colors.Gray, MarkerShape.Eks, size + 2));
        }

        if (onMap)
        {
            return ("estimate", new SeriesStyle(Colors.Red, MarkerShape.OpenCircle, 2 * size));
        }

        Color colour = SeriesStyle.Nth(sighting.User).Color;
        colour = sighting.IsCoasting ? colour.Lighten(CoastingLightness) : colour;
        var style = new SeriesStyle(colour, MarkerShape.FilledCircle, size);
        return ($"{(sighting.IsTrack ? "track" : "user")} {sighting.User}", style);
    }

    private static void Draw(
        Plot plot,
        List<Sighting> sightings,
        bool onMap,
        Func<Sighting, (double Value, double Error)> x,
        Func<Sighting, (double Value, double Error)> y)
    {
        bool drawsBars = sightings.Count <= MostErrorBars;
        foreach ((_, SeriesStyle style, Sighting[] points) in Series(sightings, onMap))
        {
            foreach (Sighting point in points.Where(point => drawsBars && point.AzimuthError > 0))
            {
                (double across, double width) = x(point);
                (double up, double height) = y(point);
                style.DrawBar(plot, (across - width, up), (across + width, up));
                style.DrawBar(plot, (across, up - height), (across, up + height));
            }

            style.Draw(plot, points.Select(point => (x(point).Value, y(point).Value)));
        }
    }
}
