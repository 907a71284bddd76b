using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Ofdm;

namespace MimoVae.Cli;

internal sealed class OfdmSimulateCommand : ToolCommand
{
    private const int StandardElements = 32;
    private const int StandardSubcarriers = 64;
    private const double StandardSpacingHz = 240e3;
    private const int StandardCount = 1000;
    private const double Nanosecond = 1e-9;

    /// <summary>Aliasing gets a warning if it takes more than this share of the rays' power.</summary>
    private const double LargestAliasedShare = 0.01;

    private readonly Option<string?> _out;
    private readonly Option<string?> _clean;
    private readonly Option<int?> _count;
    private readonly Option<(double Low, double High)?> _snr;
    private readonly Option<int?> _seed;
    private readonly Option<CdlProfile[]?> _profiles;
    private readonly Option<(double Low, double High)?> _delaySpread;
    private readonly Option<string?> _rays;
    private readonly Option<int?> _subcarrierCount;
    private readonly Option<double?> _spacing;
    private readonly Option<string?> _pilots;
    private readonly Option<int?> _comb;
    private readonly Option<int?> _symbols;
    private readonly ArrayFlags _array;

    public OfdmSimulateCommand()
        : base(
            "simulate",
            "Simulate noisy pilots from 3GPP's CDL models or from your own rays.",
            "ofdm simulate --count 4000 --snr -10:20 --out pilots.npy --clean h.npy",
            "ofdm simulate --profiles D,E --comb 2 --rectangular 8x4 --out pilots.npy",
            "ofdm simulate --rays rays.csv --subcarrier-count 256 --subcarrier-spacing 312.5e3 --out pilots.npy")
    {
        _out = this.Text(
            "--out",
            "FILE",
            "The .npy file to write, shaped (capture, element, subcarrier[, symbol]).",
            required: true);
        _clean = this.Text("--clean", "FILE", "Also write the clean channels to this .npy file, for scoring.");
        _count = this.Whole("--count", $"The number of captures. Default: {StandardCount}.");
        _snr = this.Flag<(double, double)?>(
            "--snr",
            "DB|MIN:MAX",
            "The SNR in one sample, or a range to draw it from, or inf. Default: 0.",
            text => Snr(text));
        _seed = this.Seed();
        _profiles = this.Flag<CdlProfile[]>(
            "--profiles", "A,B,…", "The CDL models that each capture draws one of. Default: A,B,C,D,E.", Profiles);
        _delaySpread = this.Flag<(double, double)?>(
            "--delay-spread",
            "NS|MIN:MAX",
            "Their RMS delay spread in nanoseconds. Default: 30:300.",
            text => Range(text));
        _rays = this.Text(
            "--rays",
            "FILE",
            "Your own rays in place of the CDL models: a table with angle_deg, delay_ns and power_db.");
        _subcarrierCount = this.Whole(
            "--subcarrier-count", $"The number of subcarriers. Default: {StandardSubcarriers}.");
        _spacing = this.SubcarrierSpacing("Default: 240e3.");
        _pilots = this.PilotList("Default: all. The others are written as zeros.");
        _comb = this.Whole("--comb", "Put a pilot on every Nth subcarrier, from 0 on.");
        _symbols = this.Whole("--symbols", "The symbols in a capture, which share one channel. Default: 1.");
        _array = new ArrayFlags(this, $"{StandardElements}");
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        SharedFlags.CheckOutputs(
            [.. _array.Inputs(parsed), parsed.GetValue(_rays), parsed.GetValue(_pilots)],
            path,
            parsed.GetValue(_clean));
        AntennaArray array = _array.OfdmArray(parsed, _array.Array(parsed)?.Elements ?? StandardElements);
        OfdmGrid grid = Grid(parsed);
        int count = parsed.GetValue(_count) ?? StandardCount;
        int symbols = parsed.GetValue(_symbols) ?? 1;
        IEnumerable<SimulatedOfdmCapture> simulated =
            Configure(parsed, OfdmSimulator.For(array, grid).WithSymbols(symbols)).Simulate(count);

        var shape = OfdmFileShape.Usual(count, array.Elements, grid, symbols);
        using var captures = new OfdmWriter(path, shape);
        using OfdmWriter? channels = parsed.GetValue(_clean) is { } cleanPath ? new OfdmWriter(cleanPath, shape) : null;
        double aliasedShare = 0;
        terminal.ForEach("Simulating", simulated, count, item =>
        {
            captures.Write(item.Capture);
            channels?.Write(item.Channel);
            aliasedShare += item.AliasedShare / count;
        });
        captures.Commit();
        channels?.Commit();
        if (aliasedShare > LargestAliasedShare)
        {
            terminal.Warn(
                $"{aliasedShare:P0} of the rays' power aliases: these pilots tell delays apart only from "
                + $"{grid.EarliestDelaySeconds / Nanosecond:F0} to {grid.LatestDelaySeconds / Nanosecond:F0} ns. "
                + "Use closer pilots or shorter delays.");
        }

        terminal.Print($"Wrote {count:N0} capture(s) of a {array} on {grid} to {path}.");
    }

    private static (double Low, double High) Range(string text) =>
        FlagValues.Range(text.Contains(':') ? text : $"{text}:{text}");

    private static (double Low, double High) Snr(string text) => text == "inf"
        ? (double.PositiveInfinity, double.PositiveInfinity)
        : Range(text);

    private static CdlProfile[] Profiles(string text)
    {
        (string, CdlProfile)[] choices =
            [.. Enum.GetValues<CdlProfile>().Select(profile => (profile.ToString(), profile))];
        string[] names = text.Replace("CDL-", "", StringComparison.OrdinalIgnoreCase).Split(',');
        return Array.ConvertAll(names, name => FlagValues.Choice(name, choices));
    }

    private OfdmGrid Grid(ParseResult parsed)
    {
        parsed.Refuse(parsed.Has(_pilots), "does not go with --subcarriers, which lists the pilots", _comb);
        return new OfdmGrid(
            parsed.GetValue(_subcarrierCount) ?? StandardSubcarriers, parsed.GetValue(_spacing) ?? StandardSpacingHz)
            .With(parsed.GetValue(_comb), (grid, step) => grid.WithComb(step))
            .With(parsed.GetValue(_pilots), (grid, list) => grid.WithPilots(OfdmTables.ReadSubcarriers(list)));
    }

    private OfdmSimulator Configure(ParseResult parsed, OfdmSimulator simulator)
    {
        parsed.Refuse(
            parsed.Has(_rays), "does not go with --rays, which replaces the CDL models", _profiles, _delaySpread);
        if (parsed.GetValue(_rays) is { } path)
        {
            (PropagationPath[] rays, bool havePhases) = OfdmTables.ReadRays(path);
            simulator = simulator.WithRays(rays, randomPhases: !havePhases);
        }

        return simulator
            .With(parsed.GetValue(_seed), (it, seed) => it.WithSeed(seed))
            .With(
                parsed.GetValue(_snr),
                (it, snr) => snr.Low == snr.High ? it.WithSnrDb(snr.Low) : it.WithSnrDb(snr.Low, snr.High))
            .With(
                parsed.Has(_profiles) ? parsed.GetValue(_profiles) : null, (it, profiles) => it.WithProfiles(profiles))
            .With(
                parsed.GetValue(_delaySpread),
                (it, spread) => it.WithDelaySpread(spread.Low * Nanosecond, spread.High * Nanosecond));
    }
}
