using System.CommandLine;
using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>The ofdm command, and the flags that its subcommands spell alike.</summary>
internal static class OfdmCommands
{
    public static Command Group() =>
        new("ofdm", "Estimate OFDM channels and their paths from noisy pilots, and learn a site's channels.")
    {
        new OfdmSimulateCommand(),
        new OfdmTrainCommand(),
        new OfdmEstimateCommand(),
    };

    public static Option<double?> SubcarrierSpacing(this Command command, string otherwise) => command.Flag<double?>(
        "--subcarrier-spacing",
        "HZ",
        $"The distance between neighbouring subcarriers, in hertz or as 240kHz. {otherwise}",
        text => Units.Hertz(text));

    public static Option<string?> PilotList(this Command command, string otherwise) => command.Text(
        "--subcarriers",
        "FILE",
        $"A list of the subcarriers that carry a pilot, numbered from 0 at the lowest frequency. {otherwise}");

    public static Option<double?> PilotNoise(this Command command) =>
        command.Number(
            "--noise-variance", "VALUE", "The noise variance in one sample. Default: measured in each capture.");

    /// <summary>The array that the flags describe, with this many elements unless they say otherwise.</summary>
    public static AntennaArray OfdmArray(this ArrayFlags flags, ParseResult parsed, int elements)
    {
        parsed.Refuse(
            when: true, "does not apply to OFDM, whose paths may come from any direction", flags.SectorOptions);
        return flags.Array(parsed, elements)!;
    }
}
