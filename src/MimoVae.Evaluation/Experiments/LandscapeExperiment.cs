using MimoVae.Channels;
using ScottPlot;
using Angle = MimoVae.Channels.Angle;

namespace MimoVae.Evaluation;

/// <summary>
/// The paper's pictures of the loss, without noise, and a table of the stationary points for a user at 11°.
/// </summary>
internal sealed class LandscapeExperiment() : Experiment("landscape", "Loss landscapes, aliases and stationary points.")
{
    /// <summary>A minimum below this loss is the truth or an alias of it.</summary>
    private const double ExactFit = 1e-9;

    private static readonly Angle s_truth = Angle.FromDegrees(11);
    private static readonly Angle s_step = Angle.FromDegrees(0.2);
    private static readonly (int Elements, double Spacing)[] s_lines = [(32, 0.5), (64, 0.5), (32, 2), (64, 2)];
    private static readonly SeriesStyle s_alias = new(Colors.Magenta, MarkerShape.OpenSquare, 16) { LineWidth = 0 };

    private protected override IEnumerable<Cell> Cells(ExperimentRecipe recipe) => s_lines.Select(CellOf);

    private protected override Presentation Present(ExperimentRecipe recipe, CellStore store)
    {
        LegendItem[] legend = [LandscapeFigure.Truth.Legend("truth"), s_alias.Legend("alias (Proposition 4)")];
        Point[] firstPoints = store.Read<Point>(CellOf(s_lines[0]));
        return new Presentation(
            s_lines.SelectMany(line => store.Read<Point>(CellOf(line)).Select(point => Columns(line, point))),
            [
                ("angle-path-angle", new Figure(s_lines.Select(AngleAndPathAngle).Chunk(2), width: 1200, rowHeight: 380, legend)),
                ("two-angles", new Figure([[TwoAngles(0.5), TwoAngles(1)]], width: 1200, rowHeight: 520, legend)),
                ("stationary-points", StationaryPoints(s_lines[0], firstPoints)),
            ]);
    }

    private static (string, object?)[] Columns((int Elements, double Spacing) line, Point point) =>
    [
        ("elements", line.Elements),
        ("spacing", line.Spacing),
        ("true_deg", s_truth.Degrees),
        ("angle_deg", point.Degrees),
        ("kind", point.Kind),
        ("loss", point.Loss),
    ];

    private static Cell CellOf((int Elements, double Spacing) line)
    {
        string name = FormattableString.Invariant($"stationary-points.{line.Elements}x{line.Spacing}");
        var array = AntennaArray.UniformLinear(line.Elements, line.Spacing);
        return new Cell(name, _ => LossTheory.StationaryPoints(array, s_truth).Select(ToPoint).ToArray());
    }

    private static Point ToPoint(StationaryPoint point)
    {
        string minimum = point.Loss < ExactFit ? "global minimum" : "local minimum";
        return new Point(point.Angle.Degrees, point.IsMinimum ? minimum : "maximum", point.Loss);
    }

    private static string Title((int Elements, double Spacing) line) =>
        FormattableString.Invariant($"{line.Elements} elements, {line.Spacing} λ apart");

    /// <summary>Steady gains of 1 put the loss on the scale of <see cref="StationaryPoint.Loss"/>.</summary>
    private static SimulatedCapture Simulate(AntennaArray array, params Angle[] angles) => CaptureSimulator.For(array)
        .WithDirections(angles.Select(angle => Direction.FromAngles(angle)))
        .WithChannel(users => users == 1 ? ChannelPrior.Rician(1, kFactor: 1e12) : ChannelPrior.Rayleigh(users))
        .WithSnrDb(double.PositiveInfinity)
        .Simulate(1).Single();

    private static Action<Plot> AngleAndPathAngle((int Elements, double Spacing) line) => plot =>
    {
        var array = AntennaArray.UniformLinear(line.Elements, line.Spacing);
        var landscape = LossLandscape.OverAngleAndPathAngle(array, Simulate(array, s_truth), step: s_step);
        LandscapeFigure.Panel(landscape, Title(line))(plot);
        s_alias.Draw(plot, LossTheory.Aliases(array, s_truth).Except([s_truth]).Select(alias => (alias.Degrees, 0.0)));
    };

    private static Action<Plot> TwoAngles(double spacing) => plot =>
    {
        var array = AntennaArray.UniformLinear(32, spacing);
        Angle endfire = Angle.FromDegrees(-90);
        var landscape = LossLandscape.OverTwoAngles(array, Simulate(array, endfire, s_truth));
        LandscapeFigure.Panel(landscape, Title((array.Elements, spacing)))(plot);
        IEnumerable<(double, double)> aliases =
            from x in LossTheory.Aliases(array, endfire)
            from y in LossTheory.Aliases(array, s_truth)
            where (x, y) != (endfire, s_truth)
            select (x.Degrees, y.Degrees);
        s_alias.Draw(plot, aliases);
        plot.Axes.SetLimits(-95, 95, -95, 95);
    };

    private static Figure StationaryPoints((int Elements, double Spacing) line, Point[] points)
    {
        var array = AntennaArray.UniformLinear(line.Elements, line.Spacing);
        var landscape = LossLandscape.OverAngleAndPathAngle(array, Simulate(array, s_truth), step: s_step);
        IEnumerable<double> exactPathAngle = landscape.Losses.Skip(landscape.Y.Count / 2 * landscape.X.Count);
        var curve = new SeriesStyle(SeriesStyle.Nth(0).Color);
        var marks = new SeriesStyle(Colors.Red, MarkerShape.FilledCircle, MarkerSize: 5) { LineWidth = 0 };
        LegendItem[] legend = [curve.Legend("loss, computed numerically"), marks.Legend("Proposition 5, corrected")];
        return new Figure([[Panel]], width: 1000, rowHeight: 420, legend);

        void Panel(Plot plot)
        {
            curve.Draw(plot, landscape.X.Zip(exactPathAngle, (angle, loss) => (angle.Degrees, loss)));
            marks.Draw(plot, points.Select(point => (point.Degrees, point.Loss)));
            plot.Axes.Margins(0.02, 0.05);
            plot.Label($"{Title(line)}, true angle {s_truth}", "Estimated angle (°)", "Squared error per sample (linear)");
        }
    }

    private sealed record Point(double Degrees, string Kind, double Loss);
}
