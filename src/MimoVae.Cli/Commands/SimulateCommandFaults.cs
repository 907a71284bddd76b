using System.CommandLine;
using System.Numerics;
using MimoVae.Channels;
using FaultSetting = System.Func<MimoVae.Channels.CaptureSimulator, MimoVae.Channels.CaptureSimulator>;

namespace MimoVae.Cli;

/// <summary>The flags of <c>simulate</c> that give the receiver faults. Each is parsed into the call that sets it.</summary>
internal sealed class SimulateCommandFaults
{
    private readonly Command _command;
    private readonly List<Option<FaultSetting?>> _flags = [];
    private readonly Option<Interferer[]?> _interferers;

    public SimulateCommandFaults(Command command)
    {
        _command = command;
        AddNumber(
            "--response-error", "DB", "The power of random response errors, drawn for each user and capture, such as -20.",
            (simulator, powerDb) => simulator.WithResponseErrorsDb(powerDb));
        AddNumber(
            "--noise-spread", "DB", "Spread the elements' noise levels evenly within plus or minus this.",
            (simulator, spreadDb) => simulator.WithNoiseSpreadDb(spreadDb));
        AddNumber(
            "--noise-bandwidth", "SHARE", "The share of the sample rate that the noise fills, such as 0.1. Default: 1.",
            (simulator, share) => simulator.WithNoiseBandwidth(share));
        AddNumber(
            "--signal-bandwidth", "SHARE", "The share of the sample rate that the sources fill. Default: 1.",
            (simulator, share) => simulator.WithSignalBandwidth(share));
        AddNumber(
            "--clip", "LEVEL", "Limit I and Q to plus or minus this. One user gives each an RMS of 0.71.",
            (simulator, level) => simulator.WithClipping(level));
        Add("--dc-offset", "DB[:DEG],…", "A constant's power and phase: one for all elements, or one for each.", Offsets);
        Add("--iq-imbalance", "DB[:DEG]", "The gain and phase of Q relative to I, such as 0.5:3.", Imbalance);
        _interferers = command.Flag<Interferer[]>(
            "--interferer", "AZ[:EL]@DB,…", "Sources that are not in the truth, such as 75@10.",
            text => [.. text.Split(',').Select(ParseInterferer)]);
        AddList("--dead", "ELEMENT,…", "Elements that record zeros, counted from 0.", Dead);
        AddList("--weak", "ELEMENT:DB,…", "Elements that lose this much signal and keep their noise, such as 2:15 or 2:inf.", Weak);
        AddList("--late", "ELEMENT:SNAPSHOTS,…", "Elements that record this much later than the others, such as 3:1.", Late);
        AddList("--duplicate", "ELEMENT:ORIGINAL,…", "Elements that record another's samples, such as 3:2.", Duplicate);
    }

    public CaptureSimulator Apply(ParseResult parsed, CaptureSimulator simulator, Angle heading)
    {
        foreach (Option<FaultSetting?> flag in _flags.Where(parsed.Has))
        {
            simulator = Apply(flag, parsed.GetValue(flag)!, simulator);
        }

        foreach (Interferer source in parsed.GetValue(_interferers) ?? [])
        {
            simulator = Apply(_interferers, it => it.WithInterferer(source.Direction.For(it.Array, heading), source.PowerDb), simulator);
        }

        return simulator;
    }

    /// <summary>Applies one setting, and names its flag if the simulator refuses it.</summary>
    private static CaptureSimulator Apply(Option flag, FaultSetting setting, CaptureSimulator simulator)
    {
        try
        {
            return setting(simulator);
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException($"{flag.Name}: {Tool.Plain(failure)}", failure);
        }
    }

    private static FaultSetting Offsets(string text)
    {
        Complex[] offsets = [.. text.Split(',').Select(LevelAndPhase).Select(Offset)];
        return simulator => simulator.WithDcOffsets(offsets);

        static Complex Offset((double LevelDb, Angle Phase) given) =>
            Complex.FromPolarCoordinates(Math.Pow(10, given.LevelDb / 20), given.Phase.Radians);
    }

    private static FaultSetting Imbalance(string text)
    {
        (double gainDb, Angle phase) = LevelAndPhase(text);
        return simulator => simulator.WithIqImbalance(gainDb, phase);
    }

    private static Interferer ParseInterferer(string text)
    {
        (string place, string power) = Pair(text, '@', "a direction and a power in dB, such as 75@10");
        return new Interferer(GivenDirection.Parse(place), FlagValues.Number(power));
    }

    private static FaultSetting Dead(string text)
    {
        int element = Element(text);
        return simulator => simulator.WithDeadElement(element);
    }

    private static FaultSetting Weak(string text)
    {
        (string name, string loss) = Pair(text, ':', "an element and a loss in dB, such as 2:15");
        int element = Element(name);
        double lossDb = loss == "inf" ? double.PositiveInfinity : FlagValues.Number(loss);
        return simulator => simulator.WithWeakElement(element, lossDb);
    }

    private static FaultSetting Late(string text)
    {
        (string name, string delay) = Pair(text, ':', "an element and a delay in snapshots, such as 3:1");
        int element = Element(name);
        int snapshots = FlagValues.Whole(delay, minimum: 0);
        return simulator => simulator.WithLateElement(element, snapshots);
    }

    private static FaultSetting Duplicate(string text)
    {
        (string name, string originalName) = Pair(text, ':', "an element and the one that it copies, such as 3:2");
        int element = Element(name);
        int original = Element(originalName);
        return simulator => simulator.WithDuplicatedElement(element, original);
    }

    private static int Element(string text) => FlagValues.Whole(text, minimum: 0);

    private static (double LevelDb, Angle Phase) LevelAndPhase(string text)
    {
        string whole = text.Contains(':') ? text : $"{text}:0";
        (string level, string phase) = Pair(whole, ':', "a level in dB, or that and a phase in degrees, such as 0.5:3");
        return (FlagValues.Number(level), Angle.FromDegrees(FlagValues.Number(phase)));
    }

    private static (string First, string Second) Pair(string text, char separator, string expected) =>
        text.Split(separator) is [var first, var second]
            ? (first, second)
            : throw new ArgumentException($"'{text}' is not {expected}.");

    private void Add(string name, string valueName, string description, Func<string, FaultSetting> parse) =>
        _flags.Add(_command.Flag(name, valueName, description, parse));

    private void AddNumber(string name, string valueName, string description, Func<CaptureSimulator, double, CaptureSimulator> set) =>
        Add(name, valueName, description, text =>
        {
            double value = FlagValues.Number(text);
            return simulator => set(simulator, value);
        });

    private void AddList(string name, string valueName, string description, Func<string, FaultSetting> parseItem) =>
        Add(name, valueName, description, text =>
        {
            FaultSetting[] settings = [.. text.Split(',').Select(parseItem)];
            return simulator => settings.Aggregate(simulator, (current, set) => set(current));
        });

    private sealed record Interferer(GivenDirection Direction, double PowerDb);
}
