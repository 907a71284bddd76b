using System.CommandLine;
using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>The flags for an array that lies flat and finds sources near the horizon.</summary>
internal sealed class BearingFlags(Command command)
{
    private readonly Option<bool> _bearings = command.Switch(
        "--bearings", "The array lies flat, and the sources are near the horizon: find their bearings, clockwise from +x, all round.");

    private readonly Option<double?> _heading = command.Number(
        "--heading", "DEG", "The compass bearing of the array's +x axis. Results, truths and known directions then hold compass bearings.");

    /// <summary>The array as the flags want it: the same one, or its form for bearings.</summary>
    public AntennaArray Apply(ParseResult parsed, AntennaArray array) =>
        parsed.GetValue(_bearings) && !array.MeasuresBearings ? array.ForBearings() : array;

    /// <summary>A model's array cannot change, so the flag may only repeat what it says.</summary>
    public void CheckModel(ParseResult parsed, AntennaArray array) =>
        parsed.Refuse(!array.MeasuresBearings, "needs a model that was trained with --bearings", _bearings);

    /// <summary>The heading; zero if none was given.</summary>
    public Angle Heading(ParseResult parsed, AntennaArray array)
    {
        parsed.Refuse(!array.MeasuresBearings, "needs --bearings", _heading);
        return Angle.FromDegrees(parsed.GetValue(_heading) ?? 0);
    }
}
