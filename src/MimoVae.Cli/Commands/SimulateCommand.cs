using System.CommandLine;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class SimulateCommand : ToolCommand
{
    private const int StandardElements = 32;
    private const int DefaultCount = 1000;
    private const double ReferenceSnrDb = 20;

    private readonly Option<string?> _out;
    private readonly Option<string?> _truth;
    private readonly Option<string?> _reference;
    private readonly Option<int?> _count;
    private readonly Option<int?> _snapshots;
    private readonly Option<int?> _seed;
    private readonly Option<int?> _frame;
    private readonly Option<int?> _paths;
    private readonly Option<int?> _errorSeed;
    private readonly Option<double?> _separation;
    private readonly Option<double?> _speed;
    private readonly Option<double?> _powerSpread;
    private readonly Option<double?> _gainError;
    private readonly Option<double?> _phaseError;
    private readonly Option<(double Low, double High)?> _snr;
    private readonly Option<Func<int, ChannelPrior>?> _channel;
    private readonly Option<UserCount?> _users;
    private readonly Option<GivenDirection[]?> _angles;
    private readonly Option<double[]?> _powers;
    private readonly ArrayFlags _array;
    private readonly SimulateCommandFaults _faults;

    public SimulateCommand()
        : base(
            "simulate", "Simulate captures, and write their true directions to a file of their own.",
            "simulate --count 1000 --snr 0 --channel rayleigh --out captures.npy --truth truth.csv",
            "simulate --count 600 --users 3:4 --speed 0.15 --snr -10 --out moving.npy --truth truth.csv",
            "simulate --rectangular 8x8 --users 0:5 --snr -10:20 --out planar.npy",
            "simulate --count 5000 --gain-error 1 --phase-error 20 --reference boresight.npy --out faulty.npy")
    {
        _out = this.Text("--out", "FILE", "The .npy file to write, shaped (capture, element, snapshot).", required: true);
        _truth = this.Text("--truth", "FILE", "Write the true directions to this .csv, .json, .npy, .npz or .mat file.");
        _count = this.Whole("--count", "The number of captures. Default: 1000.");
        _snr = this.Flag<(double, double)?>(
            "--snr", "DB|MIN:MAX", "One user's SNR at one element, or a range to draw it from, or inf. Default: 0.",
            text => Snr(text));
        _channel = this.Choice("--channel", "The gains' distribution. Default: rayleigh.", FlagValues.Channels);
        _users = this.Users("Default: 3.");
        _snapshots = this.Whole("--snapshots", "The snapshots in a capture. Default: 40.");
        _seed = this.Seed();
        _angles = this.Flag<GivenDirection[]>(
            "--angles", "AZ[:EL],…", "Fix the users' directions, in degrees, such as -35,11,40.",
            text => [.. text.Split(',').Select(GivenDirection.Parse)]);
        _separation = this.Number("--separation", "DEG", "The least angle between two users. Default: 1.");
        _speed = this.Number(
            "--speed", "DEG", "Move the users on smooth paths, by at most this in a capture. With a range of users, some come and go.");
        _powers = this.Flag<double[]>(
            "--powers", "DB,…", "Each user's power, in order of rising angle, such as 0,-3,-10.",
            text => [.. text.Split(',').Select(FlagValues.Number)]);
        _powerSpread = this.Number("--power-spread", "DB", "Draw each user's power for each capture, within plus or minus this.");
        _frame = this.Whole("--frame", "Draw the users' powers anew after this many snapshots, as kr-music needs.");
        _paths = this.Whole("--paths", "The coherent paths of each user. Default: 1.");
        _array = new(this, $"{StandardElements}");
        _gainError = this.Number("--gain-error", "DB", "The standard deviation of the elements' gain errors.");
        _phaseError = this.Number("--phase-error", "DEG", "The standard deviation of the elements' phase errors.");
        _errorSeed = this.Whole(
            "--error-seed", "The seed of those errors, apart from --seed so that two files can share one array. Default: 1.", int.MinValue);
        _reference = this.Text(
            "--reference", "FILE", "Also write one capture of a source at boresight, or at the bearing of +x, and 20 dB, as a .npy file.");
        _faults = new(this);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetValue(_out)!;
        SharedFlags.CheckOutputs(_array.Inputs(parsed), path, parsed.GetValue(_truth), parsed.GetValue(_reference));
        AntennaArray array = WithErrors(parsed, _array.Array(parsed) ?? _array.Array(parsed, StandardElements)!);
        int count = parsed.GetValue(_count) ?? DefaultCount;
        Angle heading = _array.Heading(parsed, array);
        CaptureSimulator basis = CaptureSimulator.For(array)
            .With(parsed.GetValue(_snapshots), (it, snapshots) => it.WithSnapshots(snapshots))
            .With(parsed.GetValue(_seed), (it, seed) => it.WithSeed(seed));
        IEnumerable<SimulatedCapture> simulated = _faults.Apply(parsed, Configure(parsed, basis), heading).Simulate(count);

        parsed.Refuse(parsed.Has(_speed), "does not go with --speed, since moving users cross freely", _separation);
        using var captures = new CaptureWriter(path);
        using TruthWriter? truth = parsed.GetValue(_truth) is { } truthPath ? OpenTruth(parsed, truthPath, array) : null;
        using CaptureWriter? reference = parsed.GetValue(_reference) is { } referencePath ? new(referencePath) : null;
        CaptureSimulator fromBoresight = basis.WithDirections(array.Signal.Space.ToDirection(default)).WithSnrDb(ReferenceSnrDb);
        reference?.Write(fromBoresight.Simulate(1).Single().Capture);
        terminal.ForEach("Simulating", simulated, count, item =>
        {
            captures.Write(item.Capture);
            IReadOnlyList<Direction> directions = heading == default ? item.Directions : WithHeading(item.Directions, heading);
            if (parsed.Has(_speed))
            {
                truth?.Write(directions, item.Identities);
            }
            else
            {
                truth?.Write(directions.OrderBy(direction => direction.Order));
            }
        });
        captures.Commit();
        truth?.Commit();
        reference?.Commit();
        terminal.Print($"Wrote {count:N0} capture(s) of a {array} to {path}.");
    }

    private static (double Low, double High) Snr(string text) => text == "inf"
        ? (double.PositiveInfinity, double.PositiveInfinity)
        : FlagValues.Range(text.Contains(':') ? text : $"{text}:{text}");

    private static Direction[] WithHeading(IEnumerable<Direction> bearings, Angle heading) =>
        [.. bearings.Select(direction => Direction.FromBearing(direction.Bearing + heading))];

    private TruthWriter OpenTruth(ParseResult parsed, string path, AntennaArray array) =>
        parsed.Has(_speed) ? TruthWriter.WithIdentities(path, array) : new TruthWriter(path, array);

    private IEnumerable<Direction> OnArray(ParseResult parsed, AntennaArray array, GivenDirection[] directions) =>
        directions.Select(direction => direction.For(array, _array.Heading(parsed, array)));

    private CaptureSimulator Configure(ParseResult parsed, CaptureSimulator simulator) => simulator
        .With(_array.Sector(parsed, simulator.Array), (it, sector) => it.WithSector(sector))
        .With(parsed.GetValue(_snr), (it, snr) => snr.Low == snr.High ? it.WithSnrDb(snr.Low) : it.WithSnrDb(snr.Low, snr.High))
        .With(parsed.GetValue(_channel), (it, channel) => it.WithChannel(channel))
        .With(parsed.Has(_angles) ? parsed.GetValue(_angles) : null, (it, directions) => it.WithDirections(OnArray(parsed, it.Array, directions)))
        .With(parsed.Has(_powers) ? parsed.GetValue(_powers) : null, (it, powers) => it.WithUserPowersDb(powers))
        .With(parsed.GetValue(_users), (it, users) => it.WithUsers(users))
        .With(parsed.GetValue(_separation), (it, degrees) => it.WithMinimumSeparation(Angle.FromDegrees(degrees)))
        .With(parsed.GetValue(_speed), (it, degrees) => it.WithMotion(Angle.FromDegrees(degrees)))
        .With(parsed.GetValue(_powerSpread), (it, spread) => it.WithPowerSpreadDb(spread))
        .With(parsed.GetValue(_frame), (it, snapshots) => it.WithPowerFrames(snapshots))
        .With(parsed.GetValue(_paths), (it, paths) => it.WithMultipath(paths));

    private AntennaArray WithErrors(ParseResult parsed, AntennaArray array)
    {
        parsed.Refuse(
            array.Calibration is not null,
            "does not go with --calibration, which is simulated as the array's faults",
            _gainError,
            _phaseError);
        if (!parsed.Has(_gainError) && !parsed.Has(_phaseError))
        {
            return array;
        }

        double gainErrorDb = parsed.GetValue(_gainError) ?? 0;
        Angle phaseError = Angle.FromDegrees(parsed.GetValue(_phaseError) ?? 0);
        int seed = parsed.GetValue(_errorSeed) ?? 1;
        return array.WithCalibration(ArrayCalibration.Random(array.Elements, gainErrorDb, phaseError, seed));
    }
}
