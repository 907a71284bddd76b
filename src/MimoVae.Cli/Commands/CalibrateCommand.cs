using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class CalibrateCommand : ToolCommand
{
    private readonly Option<string?> _out;
    private readonly Option<string?> _model;
    private readonly Option<UserCount?> _users;
    private readonly CaptureFlags _captures;
    private readonly ArrayFlags _array;
    private readonly CalibrationFlags _calibration;

    public CalibrateCommand()
        : base(
            "calibrate", "Learn an array's calibration from unlabelled captures or references, redo a model's, or export it.",
            "calibrate today.npy --model cell.mimovae --reference boresight.npy --out today.mimovae",
            "calibrate --model cell.mimovae --out calibration.json",
            "calibrate faulty.npy --users 3 --reference boresight.npy --learn-noise --out calibration.json",
            "calibrate --reference sweep.npy --reference-truth sweep.csv --out calibration.json")
    {
        _out = this.Text(
            "--out", "FILE", "A .json file gets the calibration alone; any other name gets the model with it.", required: true);
        _model = this.Text("--model", "FILE", "The model whose calibration to redo or, without captures, to export.");
        _users = this.Users("Default: the model's.");
        _calibration = new(this);
        _captures = new(this, optional: true);
        _array = new(this);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        bool export = Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase);
        bool learn = _captures.Paths(parsed).Length > 0 || _calibration.References.HasSweep(parsed);

        // A model may be replaced by itself with a new calibration, but not by a calibration alone.
        string? protectedModel = export ? parsed.GetValue(_model) : null;
        string?[] inputs = [.. _captures.Paths(parsed), .. _array.Inputs(parsed), .. _calibration.Inputs(parsed), protectedModel];
        SharedFlags.CheckOutputs(inputs, path);
        _calibration.References.RefuseStrayFlags(parsed);
        parsed.Refuse(
            !learn,
            "needs captures to learn from, or references with --reference-truth",
            [_users, .. _calibration.All, .. _array.SectorOptions]);
        VaeModel? model = parsed.GetValue(_model) is { } modelPath ? _array.LoadModel(parsed, modelPath) : null;
        if (model is null && !(export && learn))
        {
            throw new ArgumentException("Without --model, give captures to learn from and a .json file as --out.");
        }

        ArrayCalibration calibration = learn
            ? Learn(parsed, model, terminal)
            : model!.Array.Calibration ?? throw new ArgumentException(
                "The model has no calibration. Give captures to learn one from, or train with --calibrate.");
        if (export)
        {
            CalibrationFile.Write(path, calibration);
        }
        else
        {
            model!.WithCalibration(calibration).Save(path);
        }

        terminal.Print($"Wrote {path}: {Descriptions.Of(calibration)}.");
        terminal.PrintParts(calibration.IsBasic ? null : calibration);
    }

    private ArrayCalibration Learn(ParseResult parsed, VaeModel? model, Terminal terminal)
    {
        // Without traffic, the references tell the number of elements, and each holds one source.
        bool hasTraffic = _captures.Paths(parsed).Length > 0;
        Func<CaptureFileOptions, CaptureFile>? openInstead = hasTraffic ? null : format => _calibration.References.Open(parsed, format);
        UserCount users = parsed.GetValue(_users) ?? model?.Users ?? (hasTraffic ? throw SharedFlags.MissingUsers() : 1);
        (CaptureFile file, AntennaArray array) = _array.Open(parsed, _captures, model?.Array, terminal, openInstead);
        CalibrationOptions options = _calibration.Options(parsed, _captures, array, _array.Heading(parsed, array), terminal);
        Sector? sector = _array.Sector(parsed, array) ?? model?.Sector;
        terminal.Warn(GeometryWarnings.Of(array, usesDefaultSector: sector is null));
        var health = new HealthWarnings(terminal, fault => _calibration.Learns(parsed, fault));
        IEnumerable<Capture> captures = hasTraffic ? health.Watch(CaptureFlags.ReportingSkips(file, terminal)) : [];
        CalibrationResult result = SelfCalibration.Learn(array, users, captures, options, sector, terminal.Cancellation);
        terminal.Warn(result.Warnings);

        // Taken from its array, the calibration knows its geometry, which the file then holds too.
        return array.WithCalibration(result.Calibration).Calibration!;
    }
}
