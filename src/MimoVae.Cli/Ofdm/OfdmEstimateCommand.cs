using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Ofdm;

namespace MimoVae.Cli;

internal sealed class OfdmEstimateCommand : ToolCommand
{
    private const string Lmmse = "lmmse";
    private const double Nanoseconds = 1e9;

    private readonly OfdmFileFlags _file;
    private readonly Option<string?> _model;
    private readonly Option<string?> _method;
    private readonly Option<string?> _learnFrom;
    private readonly Option<string?> _channel;
    private readonly Option<string?> _out;
    private readonly Option<string?> _plot;
    private readonly Option<int?> _plotted;
    private readonly ArrayFlags _array;
    private readonly Option<double?> _noiseVariance;
    private readonly Option<int?> _threads;

    public OfdmEstimateCommand()
        : base(
            "estimate",
            "Estimate each capture's channel and strong paths, with a model or with a classical method.",
            "ofdm estimate pilots.npy --subcarrier-spacing 240e3 --model site.mimovae --channel h.npy --out paths.csv --plot map.png",
            "ofdm estimate pilots.npy --subcarrier-spacing 240e3 --method nomp --channel h.npy")
    {
        _file = new OfdmFileFlags(
            this, spacingDefault: "Required, unless a model gives it.", pilotsDefault: "Default: the model's, or all.");
        _model = this.Text("--model", "FILE", "A model that 'ofdm train' wrote.");
        _method = this.Choice(
            "--method",
            "A classical method in place of a model.",
            ("ls", "ls"),
            (Lmmse, Lmmse),
            ("shrinkage", "shrinkage"),
            ("nomp", "nomp"));
        _learnFrom = this.Text(
            "--learn-from",
            "FILE",
            "The captures from which lmmse learns its covariances. Default: those that it estimates.");
        _channel = this.Text(
            "--channel", "FILE", "Write the channel to this .npy file, with the input's shape and scale.");
        _out = this.Text(
            "--out",
            "FILE",
            "Write the strong paths to this .csv file. Without any output, the first arrivals are printed.");
        _plot = this.Picture("--plot", "Draw one capture's angle-delay map with its paths, as .png or .svg.");
        _plotted = this.Whole("--capture", "The capture to draw, counted from 0. Default: 0.", minimum: 0);
        _array = new ArrayFlags(this);
        _noiseVariance = this.PilotNoise();
        _threads = this.Threads();
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string?[] outputs = [parsed.GetValue(_channel), parsed.GetValue(_out), parsed.GetValue(_plot)];
        SharedFlags.CheckOutputs(
            [.. _file.Inputs(parsed), .. _array.Inputs(parsed), parsed.GetValue(_model), parsed.GetValue(_learnFrom)],
            outputs);
        parsed.Refuse(!parsed.Has(_plot), "needs --plot", _plotted);
        (OfdmFile file, OfdmEstimator estimator) = Open(parsed, terminal);
        bool prints = outputs.All(output => output is null);
        Figure? figure = parsed.Has(_plot) ? Draw(parsed, file, estimator) : null;

        using OfdmWriter? channels = parsed.GetValue(_channel) is { } channelPath
            ? new OfdmWriter(channelPath, file.Shape)
            : null;
        using PathWriter? paths = parsed.GetValue(_out) is { } pathsPath
            ? new PathWriter(pathsPath, estimator.Array)
            : null;
        var tally = new OfdmTally(estimator.Grid);
        IEnumerable<OfdmResult> results = estimator.EstimateAll(
            file.Read(), withPaths: prints || paths is not null, parsed.GetValue(_noiseVariance), parsed.GetValue(_threads), terminal.Cancellation);
        (prints ? terminal.WithoutBar() : terminal)
            .ForEach("Estimating", results.Index(), file.Shape.Captures, numbered =>
        {
            (OfdmEstimate? estimate, IReadOnlyList<PropagationPath> found) = numbered.Item;
            tally.Add(estimate?.Summary, found);
            channels?.Write(estimate?.Channel);
            paths?.Write(found, estimate?.Summary);
            if (prints)
            {
                terminal.Print($"capture {numbered.Index}: {(estimate is null ? "skipped" : Describe(found))}");
            }
        });
        channels?.Commit();
        paths?.Commit();
        figure?.Save(parsed.GetValue(_plot)!);
        terminal.Warn(tally.Warnings());
        if (!prints)
        {
            terminal.Print($"Estimated {tally.Estimated:N0} capture(s) with {estimator}, and wrote {string.Join(", ", outputs.OfType<string>())}.");
        }
    }

    private static string Describe(IReadOnlyList<PropagationPath> paths)
    {
        if (paths.Count == 0)
        {
            return "no path stands out from the noise";
        }

        PropagationPath first = paths.Single(path => path.IsFirstArrival);
        return $"{paths.Count} path(s), the first from {first.Direction} at {first.DelaySeconds * Nanoseconds:F1} ns";
    }

    private (OfdmFile File, OfdmEstimator Estimator) Open(ParseResult parsed, Terminal terminal)
    {
        string? method = parsed.GetValue(_method);
        parsed.Refuse(method != Lmmse, "needs --method lmmse", _learnFrom);
        if (parsed.GetValue(_model) is { } modelPath)
        {
            parsed.Refuse(when: true, "does not go with --model", _method);
            var model = OfdmModel.Load(modelPath);
            RequireSameArray(parsed, model.Array);
            return (_file.Open(parsed, model.Grid, terminal), model.CreateEstimator());
        }

        if (method is null)
        {
            throw new ArgumentException("Give a model (--model), or a method such as --method nomp.");
        }

        OfdmFile file = _file.Open(parsed, known: null, terminal);
        AntennaArray array = OfdmFileFlags.ArrayOf(file, _array, parsed);
        OfdmGrid grid = file.Shape.Grid;
        OfdmFile site = parsed.GetValue(_learnFrom) is { } sitePath
            ? _file.Open(parsed, sitePath, known: null, terminal)
            : file;
        OfdmEstimator estimator = method switch
        {
            "ls" => OfdmEstimator.LeastSquares(array, grid),
            Lmmse => OfdmEstimator.Lmmse(array, grid, site.Read().OfType<OfdmCapture>()),
            "shrinkage" => OfdmEstimator.Shrinkage(array, grid),
            _ => OfdmEstimator.Nomp(array, grid),
        };
        return (file, estimator);
    }

    /// <summary>A model brings its array, so flags may only repeat what it was trained with.</summary>
    private void RequireSameArray(ParseResult parsed, AntennaArray trained)
    {
        AntennaArray described = _array.OfdmArray(parsed, trained.Elements);
        bool sameGeometry = described.Elements == trained.Elements && (!_array.HasGeometry(parsed) || described.Positions.SequenceEqual(trained.Positions));
        bool sameCalibration = described.Calibration is not { } given
            || (trained.Calibration is { } own && CalibrationParts.Numbers(given).SequenceEqual(CalibrationParts.Numbers(own)));
        if (!sameGeometry || !sameCalibration)
        {
            throw new ArgumentException(
                $"The flags describe another array or calibration than the model's, which is a {trained}. Leave them out, or train a model with them.");
        }
    }

    private Figure Draw(ParseResult parsed, OfdmFile file, OfdmEstimator estimator)
    {
        int index = parsed.GetValue(_plotted) ?? 0;
        double? noiseVariance = parsed.GetValue(_noiseVariance);
        parsed.Refuse(
            index >= file.Shape.Captures, $"must be below {file.Shape.Captures}, the number of captures", _plotted);
        OfdmCapture capture = file.Read()
            .ElementAt(index) ?? throw new ArgumentException($"Capture {index} is invalid. Draw another (--capture).");
        OfdmCapture channel = estimator.Estimate(capture, noiseVariance).Channel;
        return OfdmFigures.AngleDelayMap(
            estimator.Array, channel, estimator.FindPaths(capture, noiseVariance), $"Capture {index}, by {estimator}");
    }
}
