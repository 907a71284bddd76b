using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags of self-calibration.</summary>
internal sealed class CalibrationFlags(Command command)
{
    private readonly Option<bool> _coupling = command.Switch(
        "--coupling", "Learn the coupling too: for each pair of elements up to three spacings apart.");

    private readonly Option<bool> _positions = command.Switch("--learn-positions", "Learn how far the elements are misplaced too.");

    private readonly Option<bool> _learnNoise = command.Switch(
        "--learn-noise", "Learn the noise, fixed interferers and DC offsets too. A user who never moves is learned as an interferer.");

    private readonly Option<string?> _noise = command.Text(
        "--noise", "FILE", "A recording with no users, read like the captures, which gives the noise and the DC offsets.");

    public ReferenceFlags References { get; } = new(command);

    public Option[] All => [.. References.All, _coupling, _positions, _learnNoise, _noise];

    public string?[] Inputs(ParseResult parsed) => [.. References.Inputs(parsed), parsed.GetValue(_noise)];

    /// <summary>Whether a fault is one that the user has asked to have learned, and so knows of.</summary>
    public bool Learns(ParseResult parsed, ReceiverFault fault) =>
        fault.Kind == ReceiverFaultKind.DcOffset && (parsed.Has(_learnNoise) || parsed.Has(_noise));

    public CalibrationOptions Options(ParseResult parsed, CaptureFlags captures, AntennaArray array, Angle heading, Terminal terminal)
    {
        CaptureFileOptions traffic = captures.Options(parsed, array.Elements);
        CaptureFile? noise = parsed.GetValue(_noise) is { } path ? CaptureFile.Open(path, traffic) : null;
        return References.Read(parsed, traffic, array, heading, terminal) with
        {
            LearnCoupling = parsed.GetValue(_coupling),
            LearnPositions = parsed.GetValue(_positions),
            LearnNoise = parsed.GetValue(_learnNoise),
            NoiseCaptures = noise is null ? [] : [.. CaptureFlags.ReportingSkips(noise, terminal)],
        };
    }
}
