using System.Numerics;
using MimoVae.Channels;
using ScottPlot;
using static System.FormattableString;

namespace MimoVae.Evaluation;

/// <summary>The picture of a calibration: the elements' gains and phases, and below them a panel for each further part.</summary>
internal static class CalibrationFigure
{
    private const double LowestDb = -60;
    private const int PanelsInRow = 2;

    /// <summary>What depends on direction is drawn over these azimuths, in degrees, at an elevation of 0, or else all round.</summary>
    private const double WidestAzimuth = 80;
    private const double AzimuthStep = 0.5;

    public static Figure Of(ArrayCalibration calibration)
    {
        IReadOnlyList<Complex> responses = calibration.ElementResponses;
        Action<Plot> gains = ByElement(Title(calibration), "Gain (dB)", series: 0, responses.Select(LevelDb));
        Action<Plot> phases = ByElement("", "Phase (°)", series: 1, responses.Select(Degrees));
        IEnumerable<Action<Plot>> parts = ElementPanels(calibration).Concat(DirectionPanels(calibration));
        return new Figure([[gains], [phases], .. parts.Chunk(PanelsInRow)], width: 1000, rowHeight: 300);
    }

    private static string Title(ArrayCalibration calibration)
    {
        Complex coupling = calibration.Coupling;
        double left = CalibrationMeasures.ErrorLeftDegrees(calibration);
        return "Calibration"
            + (coupling == 0 ? "" : Invariant($", with a coupling of {LevelDb(coupling):0.0} dB at {Degrees(coupling):0}°"))
            + (left == 0 ? "" : Invariant($", which leaves an error of {left:G2}°"));
    }

    private static IEnumerable<Action<Plot>> ElementPanels(ArrayCalibration calibration)
    {
        if (calibration.NoiseCovariance is { } noise)
        {
            yield return ByElement("Noise at each element", "Above the median (dB)", series: 2, CalibrationMeasures.NoiseLevelsDb(noise));
        }

        if (calibration.Offsets is { } offsets)
        {
            yield return ByElement("DC offsets", "Magnitude (sample units)", series: 3, offsets.Select(Complex.Abs));
        }

        if (CalibrationMeasures.Leaks(calibration) is { } leaks)
        {
            yield return ByElement("Coupling", "Strongest leak (%)", series: 4, leaks.Select(share => 100 * share));
        }

        if (calibration.PositionErrors is { } errors)
        {
            yield return ByElement("Position errors", "Along x (wavelengths)", series: 5, errors.Select(error => error.X));
            if (errors.Any(error => error.Y != 0))
            {
                yield return ByElement("Position errors", "Along y (wavelengths)", series: 5, errors.Select(error => error.Y));
            }
        }
    }

    private static IEnumerable<Action<Plot>> DirectionPanels(ArrayCalibration calibration)
    {
        DirectionSpace space = CalibrationMeasures.SpaceOf(calibration);
        if (calibration.NoiseCovariance is { } noise && CalibrationMeasures.OwnArray(calibration) is { } array)
        {
            yield return ByAzimuth(space, "Noise in each beam", "Above white noise (dB)", series: 2, direction =>
                CalibrationMeasures.NoiseInBeamDb(array, noise, direction));
        }

        if (calibration.Warp is { } warp)
        {
            yield return ByAzimuth(space, "Bend of the angles", "Apparent less true (°)", series: 6, direction =>
                DegreesBetween(direction, CalibrationMeasures.Apparent(space, warp, direction)));
        }

        if (calibration.Pattern is { } pattern)
        {
            yield return ByAzimuth(space, "Element patterns", "Change of response (%)", series: 7, direction =>
                100 * CalibrationMeasures.PatternShare(space, pattern, direction));
        }
    }

    private static Action<Plot> ByElement(string heading, string label, int series, IEnumerable<double> values) => plot =>
    {
        SeriesStyle style = SeriesStyle.Nth(series) with { Marker = MarkerShape.FilledCircle, LineWidth = 0 };
        (double X, double Y)[] points = [.. values.Select((value, n) => ((double)n, value))];
        plot.Add.HorizontalLine(0, 1, Colors.Gray);
        Array.ForEach(points, point => style.DrawBar(plot, (point.X, 0), point));
        style.Draw(plot, points);
        plot.UseWholeNumbersX();
        plot.Label(heading, "Element (number)", label);
    };

    private static Action<Plot> ByAzimuth(
        DirectionSpace space, string heading, string label, int series, Func<Direction, double> read) => plot =>
    {
        SeriesStyle style = SeriesStyle.Nth(series) with { Marker = MarkerShape.None };
        IEnumerable<double> azimuths = space.IsCurved
            ? Enumerable.Sequence(space.Whole.MinimumAzimuth.Degrees, space.Whole.MaximumAzimuth.Degrees, AzimuthStep)
            : Enumerable.Sequence(-WidestAzimuth, WidestAzimuth, AzimuthStep);
        plot.Add.HorizontalLine(0, 1, Colors.Gray);
        style.Draw(plot, azimuths.Select(azimuth => (azimuth, read(DirectionAt(azimuth)))));
        plot.Label(heading, space is HorizonSpace ? "Bearing (°)" : "Azimuth (°)", label);

        Direction DirectionAt(double degrees) =>
            space.IsCurved ? space.ToDirection(new(double.DegreesToRadians(degrees), 0)) : Direction.FromDegrees(degrees);
    };

    private static double DegreesBetween(Direction from, Direction to)
    {
        Channels.Angle turn = from.IsBearing ? to.Bearing - from.Bearing : to.Azimuth - from.Azimuth;
        return double.RadiansToDegrees(Turns.Shortest(turn.Radians));
    }

    private static double LevelDb(Complex value) => Math.Max(LowestDb, 20 * Math.Log10(value.Magnitude));

    private static double Degrees(Complex value) => double.RadiansToDegrees(value.Phase);
}
