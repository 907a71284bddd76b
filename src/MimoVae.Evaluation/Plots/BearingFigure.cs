using MimoVae.Channels;
using MimoVae.Subspace;
using ScottPlot;
using static System.FormattableString;

namespace MimoVae.Evaluation;

/// <summary>Bearings on a compass rose, with 0° at the top and the angles running clockwise.</summary>
internal static class BearingFigure
{
    private const int Size = 760;
    private const int SpokeDegrees = 30;
    private const int Rings = 4;

    /// <summary>The rose has a radius of 1. Its labels lie at this radius, and the picture ends at the next.</summary>
    private const double LabelRadius = 1.1;
    private const double OuterRadius = 1.2;

    /// <summary>The rings' labels lie at this bearing, between two spokes.</summary>
    private const double RingLabelDegrees = 15;

    /// <summary>The centre of a spectrum stands for at most this many decibels below its peak.</summary>
    private const double DeepestDb = 60;

    /// <summary>The first capture lies at this radius, where bearings can still be told apart.</summary>
    private const double FirstRadius = 0.25;

    private const int MostCaptures = 20_000;
    private const int MostLargeMarkers = 100;

    private static readonly SeriesStyle s_grid = new(Colors.LightGray) { LineWidth = 1 };
    private static readonly SeriesStyle s_curve = SeriesStyle.Nth(0) with { Marker = MarkerShape.None };
    private static readonly SeriesStyle s_user = SeriesStyle.Nth(1) with { Marker = MarkerShape.FilledCircle, LineWidth = 2.5f };

    /// <summary>A spectrum, with a ray for each user and an arc for its 95% interval.</summary>
    public static Figure OfSpectrum(SpatialSpectrum spectrum, IReadOnlyList<UserEstimate> users, string title)
    {
        double depth = Math.Clamp(Rings * Math.Ceiling(-spectrum.LevelsDb.Min() / Rings), Rings, DeepestDb);
        List<LegendItem> legend = [s_curve.Legend("spectrum")];
        if (users.Count > 0)
        {
            legend.Add(s_user.Legend(users[0].BearingStandardError is null ? "estimate" : "estimate with its 95% interval"));
        }

        return new Figure([[Panel]], Size, Size, legend);

        void Panel(Plot plot)
        {
            DrawRose(plot, title, radius => Invariant($"{(radius - 1) * depth:0} dB"));
            IEnumerable<double> radii = spectrum.LevelsDb.Select(level => Math.Max(0, 1 + (level / depth)));
            s_curve.Draw(plot, spectrum.Azimuths.Zip(radii, (bearing, radius) => Point(bearing.Degrees, radius)));
            foreach (UserEstimate user in users)
            {
                double degrees = user.Direction.Bearing.Degrees;
                double halfWidth = Intervals.Z * (user.BearingStandardError?.Degrees ?? 0);
                s_user.DrawBar(plot, (0, 0), Point(degrees, 1));
                (s_user with { Marker = MarkerShape.None }).Draw(plot, Arc(degrees - halfWidth, degrees + halfWidth, radius: 1));
                s_user.Draw(plot, [Point(degrees, 1)]);
            }
        }
    }

    /// <summary>Many captures' bearings, with time running outward.</summary>
    public static Figure OverTime(IEnumerable<ChannelEstimate> estimates, string title)
    {
        (long Capture, double[] Degrees, bool IsPoor)[] kept = Thinning.Keep(
            estimates,
            MostCaptures,
            (capture, estimate) => (capture, estimate.Users.Select(user => user.Direction.Bearing.Degrees).ToArray(), estimate.Status == FitStatus.PoorFit));
        double lastCapture = Math.Max(1, kept.Length == 0 ? 0 : kept[^1].Capture);
        float size = kept.Length > MostLargeMarkers ? 4 : 9;
        SeriesStyle sound = s_user with { MarkerSize = size, LineWidth = 0 };
        var poor = new SeriesStyle(Colors.Gray, MarkerShape.Eks, size + 2) { LineWidth = 0 };
        LegendItem[] legend = kept.Any(entry => entry.IsPoor) ? [sound.Legend("estimate"), poor.Legend("poor fit")] : [];
        return new Figure([[Panel]], Size, Size, legend);

        void Panel(Plot plot)
        {
            DrawRose(plot, title, radius => Invariant($"capture {lastCapture * (radius - FirstRadius) / (1 - FirstRadius):0.#}"));
            sound.Draw(plot, Points(isPoor: false));
            poor.Draw(plot, Points(isPoor: true));
        }

        IEnumerable<(double X, double Y)> Points(bool isPoor) =>
            from entry in kept
            where entry.IsPoor == isPoor
            from degrees in entry.Degrees
            select Point(degrees, double.Lerp(FirstRadius, 1, entry.Capture / lastCapture));
    }

    private static void DrawRose(Plot plot, string title, Func<double, string> ringLabel)
    {
        for (int degrees = 0; degrees < 360; degrees += SpokeDegrees)
        {
            s_grid.DrawBar(plot, (0, 0), Point(degrees, 1));
            Write(plot, Invariant($"{degrees}°"), Point(degrees, LabelRadius), Colors.Black);
        }

        for (int ring = 1; ring <= Rings; ring++)
        {
            double radius = (double)ring / Rings;
            s_grid.Draw(plot, Arc(0, 360, radius));
            Write(plot, ringLabel(radius), Point(RingLabelDegrees, radius), Colors.Gray);
        }

        plot.Title(title);
        plot.HideGrid();
        foreach (IAxis axis in plot.Axes.GetAxes().Where(axis => axis != plot.Axes.Top))
        {
            axis.IsVisible = false;
        }

        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.SetLimits(-OuterRadius, OuterRadius, -OuterRadius, OuterRadius);
        plot.Axes.SquareUnits();
    }

    private static void Write(Plot plot, string text, (double X, double Y) place, Color colour)
    {
        LabelStyle label = plot.Add.Text(text, place.X, place.Y).LabelStyle;
        PlotFont.Apply(label, PlotFont.LabelSize);
        label.Alignment = Alignment.MiddleCenter;
        label.ForeColor = colour;
    }

    /// <summary>Points about a degree apart.</summary>
    private static IEnumerable<(double X, double Y)> Arc(double fromDegrees, double toDegrees, double radius)
    {
        int steps = 1 + (int)(toDegrees - fromDegrees);
        return Enumerable.Range(0, steps + 1).Select(step => Point(double.Lerp(fromDegrees, toDegrees, (double)step / steps), radius));
    }

    private static (double X, double Y) Point(double degrees, double radius)
    {
        (double sine, double cosine) = double.SinCosPi(degrees / 180);
        return (radius * sine, radius * cosine);
    }
}
