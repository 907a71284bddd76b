using MimoVae.Channels;
using MimoVae.Subspace;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>A line's spectrum. An error bar is too short to see across a whole sector, so the first users get a close-up each.</summary>
internal static class SpectrumFigure
{
    private const int CloseUps = 4;

    private static readonly SeriesStyle s_curve = SeriesStyle.Nth(0) with { Marker = MarkerShape.None };
    private static readonly SeriesStyle s_user = SeriesStyle.Nth(1) with { Marker = MarkerShape.FilledCircle, LineWidth = 2.5f };

    public static Figure Of(SpatialSpectrum spectrum, IReadOnlyList<UserEstimate> users, string title)
    {
        (double Degrees, double Level)[] curve = [.. spectrum.Azimuths.Zip(spectrum.LevelsDb, (azimuth, level) => (azimuth.Degrees, level))];
        UserEstimate[] withErrors = [.. users.Where(user => HalfWidth(user) is > 0 and < 90)];
        var legend = new List<LegendItem> { s_curve.Legend("spectrum") };
        if (users.Count > 0)
        {
            legend.Add(s_user.Legend(withErrors.Length > 0 ? "estimate with its 95% interval" : "estimate"));
        }

        return new([[plot => Draw(plot, title, curve, users)], withErrors.Take(CloseUps).Select(CloseUp)], 1000, withErrors.Length > 0 ? 330 : 480, legend);

        Action<Plot> CloseUp(UserEstimate user) => plot =>
        {
            double centre = user.Direction.Azimuth.Degrees, reach = Math.Max(5 * HalfWidth(user), 5 * (curve[1].Degrees - curve[0].Degrees));
            string format = $"F{Math.Clamp(1 - (int)Math.Floor(Math.Log10(HalfWidth(user))), 1, 6)}";
            string heading = $"{centre.ToString(format, null)}° ± {HalfWidth(user).ToString(format, null)}°";
            Draw(plot, heading, [.. curve.Where(point => Math.Abs(point.Degrees - centre) <= reach).DefaultIfEmpty(Nearest(curve, centre))], [user]);
        };
    }

    private static double HalfWidth(UserEstimate user) => Intervals.Z * (user.AzimuthStandardError?.Degrees ?? 0);

    private static (double Degrees, double Level) Nearest((double Degrees, double Level)[] curve, double degrees) => curve.MinBy(point => Math.Abs(point.Degrees - degrees));

    private static void Draw(Plot plot, string title, (double Degrees, double Level)[] curve, IReadOnlyList<UserEstimate> users)
    {
        s_curve.Draw(plot, curve);
        foreach (UserEstimate user in users)
        {
            double degrees = user.Direction.Azimuth.Degrees, level = Nearest(curve, degrees).Level;
            plot.Add.VerticalLine(degrees, 1, s_user.Color, LinePattern.Dotted);
            s_user.DrawBar(plot, (Math.Max(-90, degrees - HalfWidth(user)), level), (Math.Min(90, degrees + HalfWidth(user)), level), s_user.LineWidth);
            s_user.Draw(plot, [(degrees, level)]);
        }

        plot.Axes.Margins(0.02, 0.08);
        plot.Label(title, "Angle from broadside (°)", "Level (dB)");
    }
}
