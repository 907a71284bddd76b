using MimoVae.Channels;
using MimoVae.Subspace;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>
/// A line's spectrum. An error bar is too short to see across a whole sector, so the first users get a close-up each.
/// </summary>
internal static class SpectrumFigure
{
    private const int CloseUps = 4;

    /// <summary>A close-up reaches this many half-widths, or steps of the spectrum, to each side.</summary>
    private const int Reach = 5;

    private static readonly SeriesStyle s_curve = SeriesStyle.Nth(0) with { Marker = MarkerShape.None };
    private static readonly SeriesStyle s_user =
        SeriesStyle.Nth(1) with { Marker = MarkerShape.FilledCircle, LineWidth = 2.5f };

    public static Figure Of(SpatialSpectrum spectrum, IReadOnlyList<UserEstimate> users, string title)
    {
        (double Degrees, double Level)[] curve =
            [.. spectrum.Azimuths.Zip(spectrum.LevelsDb, (azimuth, level) => (azimuth.Degrees, level))];
        UserEstimate[] withErrors = [.. users.Where(user => HalfWidth(user) is > 0 and < 90)];
        var legend = new List<LegendItem> { s_curve.Legend("spectrum") };
        if (users.Count > 0)
        {
            legend.Add(s_user.Legend(withErrors.Length > 0 ? "estimate with its 95% interval" : "estimate"));
        }

        Action<Plot> whole = plot => Draw(plot, title, curve, users);
        IEnumerable<Action<Plot>> closeUps = withErrors.Take(CloseUps).Select(CloseUp);
        return new Figure([[whole], closeUps], width: 1000, rowHeight: withErrors.Length > 0 ? 330 : 480, legend);

        Action<Plot> CloseUp(UserEstimate user) => plot =>
        {
            double centre = user.Direction.Azimuth.Degrees;
            double halfWidth = HalfWidth(user);
            double reach = Reach * Math.Max(halfWidth, curve[1].Degrees - curve[0].Degrees);
            var near =
                curve.Where(point => Math.Abs(point.Degrees - centre) <= reach).DefaultIfEmpty(Nearest(curve, centre));

            // The heading gives the half-width two significant digits.
            string format = $"F{Math.Clamp(1 - (int)Math.Floor(Math.Log10(halfWidth)), 1, 6)}";
            string heading = $"{centre.ToString(format, null)}° ± {halfWidth.ToString(format, null)}°";
            Draw(plot, heading, [.. near], [user]);
        };
    }

    private static double HalfWidth(UserEstimate user) => Intervals.Z * (user.AzimuthStandardError?.Degrees ?? 0);

    private static (double Degrees, double Level) Nearest((double Degrees, double Level)[] curve, double degrees) =>
        curve.MinBy(point => Math.Abs(point.Degrees - degrees));

    private static void Draw(Plot plot, string title, (double Degrees, double Level)[] curve, IReadOnlyList<UserEstimate> users)
    {
        s_curve.Draw(plot, curve);
        foreach (UserEstimate user in users)
        {
            double degrees = user.Direction.Azimuth.Degrees;
            double level = Nearest(curve, degrees).Level;
            double low = Math.Max(-90, degrees - HalfWidth(user));
            double high = Math.Min(90, degrees + HalfWidth(user));
            plot.Add.VerticalLine(degrees, 1, s_user.Color, LinePattern.Dotted);
            s_user.DrawBar(plot, (low, level), (high, level), s_user.LineWidth);
            s_user.Draw(plot, [(degrees, level)]);
        }

        plot.Axes.Margins(0.02, 0.08);
        plot.Label(title, "Angle from broadside (°)", "Level (dB)");
    }
}
