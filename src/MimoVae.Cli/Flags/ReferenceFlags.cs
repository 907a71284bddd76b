using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags of self-calibration.</summary>
internal sealed class ReferenceFlags(Command command)
{
    private readonly Option<string?> _reference = command.Text("--reference", "FILE", "One capture of a source at a known direction, which pins the calibration's phase ramp.");
    private readonly Option<Direction?> _direction = command.Flag<Direction?>(
        "--reference-direction", "AZ[:EL]", "Where that source is, in degrees. Default: boresight.", text => FlagValues.Direction(text));

    private readonly Option<string?> _variable = command.Text("--reference-variable", "NAME", "The variable that holds the reference, if its file has several.");
    private readonly Option<string?> _layout = command.Text("--reference-layout", "AXES", "The reference's layout, if the number of elements does not settle it.");
    private readonly Option<bool> _coupling = command.Switch("--coupling", "Learn the coupling between neighbouring elements too.");

    public Option[] All => [_reference, _direction, _variable, _layout, _coupling];

    public string? Path(ParseResult parsed) => parsed.GetValue(_reference);

    /// <summary>Reads the reference with the raw format and phase sign of the other captures.</summary>
    public CalibrationOptions Options(ParseResult parsed, CaptureFileOptions traffic)
    {
        parsed.Refuse(!parsed.Has(_reference), "needs --reference", _direction, _variable, _layout);
        CaptureFile? file = Path(parsed) is { } path
            ? CaptureFile.Open(path, traffic with { Variable = parsed.GetValue(_variable), Layout = parsed.GetValue(_layout), Snapshots = null, SkipInvalid = false })
            : null;
        return file is null or { Count: 1 }
            ? new() { Reference = file?.Single(), ReferenceDirection = parsed.GetValue(_direction) ?? Direction.Boresight, LearnCoupling = parsed.GetValue(_coupling) }
            : throw new ArgumentException($"The reference must be one capture of any length, and '{Path(parsed)}' holds {file}. Join their snapshots, or keep one.");
    }
}
