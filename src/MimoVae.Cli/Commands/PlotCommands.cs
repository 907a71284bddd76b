using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The plot command, with a subcommand for each kind of picture.</summary>
internal static class PlotCommands
{
    private const string Summary = "Draw a spectrum, angles over time, a sky map, bearings, training curves or a calibration, as PNG or SVG.";

    public static Command Group() => new("plot", Summary)
    {
        new PlotSpectrumCommand(),
        new FromFile("angles", "The estimated angles, or tracks in a colour each, against the capture's number.", "RESULTS", "angles.csv", Angles),
        new FromFile("sky", "A planar array's estimates by azimuth and elevation.", "RESULTS", "directions.csv", SkyMap),
        new FromFile("bearings", "The estimated bearings on a polar plot, with time running outward.", "RESULTS", "bearings.csv", Bearings),
        new FromFile("training", "The training and held-out losses by epoch.", "MODEL", "cell.mimovae", Training),
        new FromFile("calibration", "Each part of a calibration, from a model or a calibration file.", "FILE", "cell.mimovae", Calibration),
    };

    public static Option<string?> Picture(this Command command, string name, string description, bool required = false) =>
        command.Flag(name, "FILE", description, PicturePath, required);

    /// <summary>A skipped capture keeps its place in time, without users.</summary>
    public static IEnumerable<ChannelEstimate> Estimates(IEnumerable<ChannelEstimate?> estimates) =>
        estimates.Select(estimate => estimate ?? new([]));

    private static string PicturePath(string path) => Path.GetExtension(path).ToLowerInvariant() is ".png" or ".svg"
        ? path
        : throw new ArgumentException($"The name of a picture must end in .png or .svg; got '{path}'.");

    private static Figure Angles(string path) =>
        Figures.AnglesOverTime(Estimates(ResultFile.Read(path).Estimates), Path.GetFileName(path));

    private static Figure Bearings(string path) => ResultFile.Read(path) is { Space.IsCurved: true } results
        ? Figures.Bearings(Estimates(results.Estimates), Path.GetFileName(path))
        : throw new ArgumentException($"'{path}' holds no bearings. Estimate with --bearings, or use 'plot angles'.");

    private static Figure Training(string path) => Figures.TrainingCurves(VaeModel.Load(path));

    private static Figure SkyMap(string path) => ResultFile.Read(path) is { IsPlanar: true } results
        ? Figures.SkyMap(Estimates(results.Estimates), title: Path.GetFileName(path))
        : throw new ArgumentException($"A sky map needs a planar array, and '{path}' has no elevations. Use 'plot angles' for a line.");

    private static Figure Calibration(string path) => Figures.Calibration(FileKinds.IsModel(path)
        ? VaeModel.Load(path).Array.Calibration
            ?? throw new ArgumentException("The model has no calibration. Train with --calibrate, or run calibrate.")
        : CalibrationFile.Read(path));

    private sealed class FromFile : ToolCommand
    {
        private readonly Argument<string[]> _file;
        private readonly Option<string?> _out;
        private readonly Func<string, Figure> _draw;

        public FromFile(string name, string description, string fileName, string example, Func<string, Figure> draw)
            : base(name, description, $"plot {name} {example} --out {name}.png")
        {
            _file = this.Files(fileName, "The file to draw.", ArgumentArity.ExactlyOne);
            _out = this.Picture("--out", "The .png or .svg file to write.", required: true);
            _draw = draw;
        }

        public override void Run(ParseResult parsed, Terminal terminal)
        {
            string path = parsed.GetValue(_out)!;
            _draw(parsed.GetValue(_file)![0]).Save(path);
            terminal.Print($"Wrote {path}.");
        }
    }
}
