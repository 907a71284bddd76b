using MimoVae.Channels;
using MimoVae.Ofdm;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>Pictures of OFDM channels.</summary>
public static class OfdmFigures
{
    /// <summary>The colours span this many decibels below the peak.</summary>
    private const double RangeDb = 40;

    /// <summary>
    /// The picture ends this share of all delays after the last one that is within <see cref="ShownDb"/> of the peak.
    /// </summary>
    private const double DelayMargin = 0.06;
    private const double ShownDb = 25;

    private const double AngleStep = 0.5;
    private const double Nanoseconds = 1e9;

    private static readonly SeriesStyle s_path = new(Colors.OrangeRed, MarkerShape.OpenCircle) { LineWidth = 0 };
    private static readonly SeriesStyle s_firstArrival = new(Colors.Red, MarkerShape.FilledDiamond) { LineWidth = 0 };

    /// <summary>
    /// A channel's power by angle and delay, with paths on it. The angle is that from the plane across the array's x
    /// axis, which for a line is the angle of arrival. A planar array's map shows the strongest elevation.
    /// </summary>
    /// <param name="array">The array.</param>
    /// <param name="channel">An estimated channel, or noisy pilots. Its first symbol is drawn.</param>
    /// <param name="paths">The paths to mark.</param>
    /// <param name="title">The title.</param>
    public static Figure AngleDelayMap(
        AntennaArray array, OfdmCapture channel, IReadOnlyList<PropagationPath> paths, string title = "")
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(paths);
        channel.RequireFrom(array, channel.Grid, "picture");
        var map = new AngleDelayMap(array, channel);
        double[] angles =
            [.. Enumerable.Range(0, (int)(180 / AngleStep) + 1).Select(index => (index * AngleStep) - 90)];
        double[][] levels = Array.ConvertAll(angles, angle => Levels(map, angle));
        int[] rows = ShownRows(map, levels, paths);
        double[] delays = Array.ConvertAll(rows, row => map.DelaySeconds(row) * Nanoseconds);
        return new Figure(
            [[Draw]], width: 1000, rowHeight: 560, [s_path.Legend("path"), s_firstArrival.Legend("first arrival")]);

        void Draw(Plot plot)
        {
            plot.DrawMap(
                angles,
                delays,
                index => levels[index % angles.Length][rows[index / angles.Length]],
                "Power over the peak (dB)");
            foreach (PropagationPath path in paths)
            {
                SeriesStyle style = path.IsFirstArrival ? s_firstArrival : s_path;
                style.Draw(
                    plot, [(double.RadiansToDegrees(Math.Asin(path.Direction.Ux)), path.DelaySeconds * Nanoseconds)]);
            }

            plot.Label(title, "Angle from broadside (°)", "Delay (ns)");
        }
    }

    private static double[] Levels(AngleDelayMap map, double degrees) => Array.ConvertAll(
        map.AlongDelay(Math.Sin(double.DegreesToRadians(degrees))),
        power => power > 0 ? Math.Max(-RangeDb, Decibels.FromPower(power / map.Peak)) : -RangeDb);

    private static int[] ShownRows(AngleDelayMap map, double[][] levels, IReadOnlyList<PropagationPath> paths)
    {
        int[] all = [.. Enumerable.Range(0, map.Delays)];
        double rowSeconds = map.DelaySeconds(1) - map.DelaySeconds(0);
        int[] wanted =
            [.. all.Where(row => levels.Any(column => column[row] > -ShownDb) || paths.Any(path => IsAt(path, row)))];
        int margin = (int)Math.Ceiling(DelayMargin * map.Delays);
        return wanted.Length == 0
            ? all
            : [.. all.Where(row => row >= wanted[0] - margin && row <= wanted[^1] + margin)];

        bool IsAt(PropagationPath path, int row) => Math.Abs(path.DelaySeconds - map.DelaySeconds(row)) <= rowSeconds;
    }
}
