using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags that give captures of a source at known directions.</summary>
internal sealed class ReferenceFlags(Command command)
{
    private readonly Option<string?> _reference = command.Text(
        "--reference", "FILE", "One capture of a source at a known direction, which pins the phase ramp; or many, with --reference-truth.");

    private readonly Option<GivenDirection?> _direction = command.Flag<GivenDirection?>(
        "--reference-direction", "AZ[:EL]", "Where the one source is, in degrees. Default: boresight, or the bearing of +x.",
        text => GivenDirection.Parse(text));

    private readonly Option<string?> _truth = command.Text(
        "--reference-truth", "FILE", "The direction of the source in each reference capture, as a table or an array in any format.");

    private readonly Option<string?> _variable = command.Text(
        "--reference-variable", "NAME", "The variable that holds the references, if their file has several.");

    private readonly Option<string?> _layout = command.Text(
        "--reference-layout", "AXES", "The references' layout, if the number of elements does not settle it.");

    private readonly Option<int?> _snapshots = command.Whole(
        "--reference-snapshots", "Cut the reference recording into captures of this many snapshots.");

    private readonly Option<string?> _truthVariable = command.Text(
        "--reference-truth-variable", "NAME", "The variable that holds the references' directions, if their file has several.");

    public Option[] All => [_reference, _direction, _truth, _variable, _layout, _snapshots, _truthVariable];

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_reference), parsed.GetValue(_truth)];

    /// <summary>Whether the references come with a truth file, and so may be enough to learn from without traffic.</summary>
    public bool HasSweep(ParseResult parsed) => parsed.Has(_reference) && parsed.Has(_truth);

    public void RefuseStrayFlags(ParseResult parsed)
    {
        parsed.Refuse(!parsed.Has(_reference), "needs --reference", All);
        parsed.Refuse(!parsed.Has(_truth), "needs --reference-truth", _snapshots, _truthVariable);
        parsed.Refuse(parsed.Has(_truth), "does not go with --reference-truth, which gives the directions", _direction);
    }

    /// <summary>Opens the references with the raw format and phase sign of the other captures.</summary>
    public CaptureFile Open(ParseResult parsed, CaptureFileOptions traffic) => CaptureFile.Open(parsed.GetValue(_reference)!, traffic with
    {
        Variable = parsed.GetValue(_variable),
        Layout = parsed.GetValue(_layout),
        Snapshots = parsed.GetValue(_snapshots),
        SkipInvalid = traffic.SkipInvalid && HasSweep(parsed),
    });

    /// <summary>Options that hold the references and nothing else.</summary>
    public CalibrationOptions Read(ParseResult parsed, CaptureFileOptions traffic, AntennaArray array, Angle heading, Terminal terminal)
    {
        if (!parsed.Has(_reference))
        {
            return new CalibrationOptions();
        }

        CaptureFile file = Open(parsed, traffic);
        if (parsed.GetValue(_truth) is { } path)
        {
            TruthFile truth = TruthFile.ReadIn(array.Signal.Space, path, file.Count, parsed.GetValue(_truthVariable));
            terminal.Note(truth.Notes);
            List<(Capture Capture, Direction Direction)> pairs = Pair(file, truth, path, terminal);
            return new CalibrationOptions { References = pairs.ConvertAll(pair => (pair.Capture, OnArray(pair.Direction))) };
        }

        Direction direction = parsed.GetValue(_direction)?.For(array, heading) ?? array.Signal.Space.ToDirection(default);
        return file.Count == 1
            ? new CalibrationOptions { Reference = file.Single(), ReferenceDirection = direction }
            : throw new ArgumentException(
                $"Without --reference-truth the reference must be one capture of any length, and '{parsed.GetValue(_reference)}' holds {file}. "
                + "Give their directions with --reference-truth, or join their snapshots.");

        Direction OnArray(Direction given) => given.IsBearing ? Direction.FromBearing(given.Bearing - heading) : given;
    }

    private static List<(Capture, Direction)> Pair(CaptureFile file, TruthFile truth, string truthPath, Terminal terminal)
    {
        List<(Capture, Direction)> references = [];
        foreach ((int index, Capture? capture) in file.WithGaps().Index())
        {
            IReadOnlyList<Direction> directions = truth.Directions[index];
            if (directions.Count > 1)
            {
                throw new ArgumentException(
                    $"'{truthPath}' gives {directions.Count} directions for reference {index}. Record each reference with one source.");
            }

            if (capture is not null && directions is [var direction])
            {
                references.Add((capture, direction));
            }
        }

        if (references.Count == 0)
        {
            throw new ArgumentException($"No valid reference has a direction in '{truthPath}'. Give one direction for each capture.");
        }

        int leftOut = file.Count - references.Count;
        terminal.Warn(leftOut > 0 ? [$"{leftOut:N0} reference(s) are invalid or have no direction, and were left out."] : []);
        return references;
    }
}
