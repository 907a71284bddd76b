using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Ofdm;

namespace MimoVae.Cli;

/// <summary>The file of OFDM captures, and the flags that say how to read it.</summary>
internal sealed class OfdmFileFlags(Command command, string spacingDefault, string pilotsDefault)
{
    private readonly Argument<string[]> _file = command.Files(
        "PILOTS", "The received pilots divided by the sent ones, in a NumPy, MATLAB or HDF5 file.", ArgumentArity.ExactlyOne);

    private readonly Option<double?> _spacing = command.SubcarrierSpacing(spacingDefault);
    private readonly Option<string?> _pilots = command.PilotList(pilotsDefault);

    private readonly Option<string?> _layout = command.Text(
        "--layout",
        "AXES",
        "The file's axes in order, from capture, element, subcarrier, symbol and iq. "
        + "Default: capture,element,subcarrier[,symbol].");

    private readonly Option<string?> _variable = command.Text(
        "--variable", "NAME", "The variable that holds the pilots, if the file has several.");
    private readonly Option<bool> _conjugate = command.Switch(
        "--conjugate", "The file has the opposite sign convention, in which delays come out below 0.");
    private readonly Option<bool> _skipInvalid = command.Switch(
        "--skip-invalid", "Skip captures with NaN or junk on a pilot, or all zeros.");

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_file)![0], parsed.GetValue(_pilots)];

    /// <summary>Opens the file. A model's grid gives what the flags leave out.</summary>
    public OfdmFile Open(ParseResult parsed, OfdmGrid? known, Terminal terminal) =>
        Open(parsed, parsed.GetValue(_file)![0], known, terminal);

    /// <summary>Opens another file with the same flags.</summary>
    public OfdmFile Open(ParseResult parsed, string path, OfdmGrid? known, Terminal terminal)
    {
        double spacing = parsed.GetValue(_spacing) ?? known?.SpacingHz
            ?? throw new ArgumentException("Give the subcarrier spacing in hertz, such as --subcarrier-spacing 240e3.");
        var options = new OfdmFileOptions(spacing)
        {
            Variable = parsed.GetValue(_variable),
            Layout = parsed.GetValue(_layout),
            Pilots = parsed.GetValue(_pilots) is { } list ? OfdmTables.ReadSubcarriers(list) : null,
            Conjugate = parsed.GetValue(_conjugate),
            SkipInvalid = parsed.GetValue(_skipInvalid),
        };
        var file = new OfdmFile(path, options);
        int places = file.Shape.Subcarriers.Length;
        if (options.Pilots is null && known is not null && (places == known.Subcarriers || places == known.Pilots.Count))
        {
            file = new OfdmFile(path, options with { Pilots = known.Pilots });
        }

        terminal.Note($"Read {file.Source} as {file.Shape.Layout}, on {file.Shape.Grid}.");
        return file;
    }

    /// <summary>The array that the flags describe, which must have the file's number of elements.</summary>
    public static AntennaArray ArrayOf(OfdmFile file, ArrayFlags flags, ParseResult parsed)
    {
        AntennaArray array = flags.OfdmArray(parsed, file.Shape.Elements);
        return array.Elements == file.Shape.Elements
            ? array
            : throw new ArgumentException(
                $"The file has {file.Shape.Elements} elements, but the flags describe a {array}. "
                + "Check them, and the layout (--layout).");
    }
}
