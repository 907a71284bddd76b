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
    private readonly ReferenceFlags _reference;

    public CalibrateCommand()
        : base(
            "calibrate", "Learn an array's calibration from unlabelled captures, redo a model's, or export it.",
            "calibrate today.npy --model cell.mimovae --reference boresight.npy --out today.mimovae",
            "calibrate --model cell.mimovae --out calibration.json",
            "calibrate faulty.npy --users 3 --reference boresight.npy --out calibration.json")
    {
        _out = this.Text(
            "--out", "FILE", "A .json file gets the calibration alone; any other name gets the model with it.", required: true);
        _model = this.Text("--model", "FILE", "The model whose calibration to redo or, without captures, to export.");
        _users = this.Users("Default: the model's.");
        _reference = new(this);
        _captures = new(this, optional: true);
        _array = new(this);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        bool export = Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase);
        bool learn = _captures.Paths(parsed).Length > 0;

        // A model may be replaced by itself with a new calibration, but not by a calibration alone.
        string? protectedModel = export ? parsed.GetValue(_model) : null;
        string?[] inputs = [.. _captures.Paths(parsed), .. _array.Inputs(parsed), _reference.Path(parsed), protectedModel];
        SharedFlags.CheckOutputs(inputs, path);
        parsed.Refuse(!learn, "needs captures to learn from", [_users, .. _reference.All, .. _array.SectorOptions]);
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
    }

    private ArrayCalibration Learn(ParseResult parsed, VaeModel? model, Terminal terminal)
    {
        UserCount users = parsed.GetValue(_users) ?? model?.Users ?? throw SharedFlags.MissingUsers();
        (CaptureFile file, AntennaArray array) = _array.Open(parsed, _captures, model?.Array, terminal);
        CalibrationOptions options = _reference.Options(parsed, _captures.Options(parsed, array.Elements));
        Sector? sector = _array.Sector(parsed, array) ?? model?.Sector;
        terminal.Warn(GeometryWarnings.Of(array, usesDefaultSector: sector is null));
        IEnumerable<Capture> captures = new HealthWarnings(terminal).Watch(CaptureFlags.ReportingSkips(file, terminal));
        CalibrationResult result = SelfCalibration.Learn(array, users, captures, options, sector, terminal.Cancellation);
        terminal.Warn(result.Warnings);
        return result.Calibration;
    }
}
