using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags that describe the array and its sector.</summary>
internal sealed class ArrayFlags(Command command, string defaultElements = "the file's")
{
    private const double DefaultSpacing = 0.5;

    /// <summary>The radius that KrakenSDR's own software assumes.</summary>
    private static readonly Length KrakenRadius = new(0.21, HasUnit: true);

    // A carrier below this was probably meant in megahertz or gigahertz.
    private const double LowestUsualHertz = 1e6;

    private readonly Option<int?> _elements = command.Whole(
        "--elements", $"The number of elements. Default: {defaultElements}.", 2);

    private readonly Option<Length?> _spacing = command.Flag<Length?>(
        "--spacing",
        "D",
        "The spacing of a uniform line or a rectangle, in wavelengths or with a unit such as 6cm. Default: 0.5.",
        text => Units.Length(text));

    private readonly Option<(int Columns, int Rows)?> _rectangular = command.Flag<(int, int)?>(
        "--rectangular", "COLUMNSxROWS", "A rectangular array, numbered row by row.", text => Grid(text));

    private readonly Option<Length?> _circular = command.Flag<Length?>(
        "--circular",
        "RADIUS",
        "A circular array of this radius, in wavelengths or with a unit such as 6cm.",
        text => Units.Length(text));

    private readonly Option<bool> _clockwise = command.Switch(
        "--clockwise", "The circle's elements are numbered clockwise from +x, as seen from above, and not toward +y.");

    private readonly BearingFlags _bearings = new(command);

    private readonly Option<string?> _positions = command.Text(
        "--positions", "FILE", "Any geometry: a table with a row for each element and the columns x, y and z or fewer, in wavelengths.");

    private readonly Option<string?> _positionsVariable = command.Text(
        "--positions-variable", "NAME", "The variable that holds the positions, if their file has several.");

    private readonly Option<double?> _frequency = command.Flag<double?>(
        "--frequency",
        "HZ",
        "The carrier frequency, in hertz or as 2440MHz. With it, the spacing, radius and positions are in metres.",
        text => Units.Hertz(text));

    private readonly Option<string?> _calibration = command.Text(
        "--calibration", "FILE", "The array's calibration, as the calibrate command writes it.");

    private readonly Option<(double Low, double High)?> _sector = command.Flag<(double, double)?>(
        "--sector",
        "MIN:MAX",
        "Where users can be, in degrees from broadside. Default: -60:60, narrowed if the spacing is ambiguous. "
            + "With --bearings, the first and last bearing from +x. Default: all round.",
        text => FlagValues.Range(text));

    private readonly Option<(double Low, double High)?> _elevation = command.Flag<(double, double)?>(
        "--elevation",
        "MIN:MAX",
        "A planar array's range of elevations in degrees. Default: as --sector.",
        text => FlagValues.Range(text));

    private readonly Option<double?> _cone = command.Number(
        "--cone", "DEG", "A planar array's sector as the largest angle from boresight, in place of --sector.");

    private Option[] Geometry => [_spacing, _rectangular, _circular, _clockwise, _positions, _frequency];

    public Option[] SectorOptions => [_sector, _elevation, _cone];

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_positions), parsed.GetValue(_calibration)];

    public bool HasGeometry(ParseResult parsed) => Geometry.Any(parsed.Has);

    /// <summary>The array that the flags describe; null if only the captures can tell its number of elements.</summary>
    public AntennaArray? Array(ParseResult parsed, int? elements = null) =>
        Array(parsed, elements, recordedCarrier: null);

    /// <summary>
    /// Opens the captures, and gives them with their array: the model's, the flags', or the recording's own.
    /// </summary>
    public (CaptureFile File, AntennaArray Array) Open(
        ParseResult parsed, CaptureFlags captures, AntennaArray? known, Terminal terminal,
        Func<CaptureFileOptions, CaptureFile>? openInstead = null)
    {
        (CaptureInput input, AntennaArray array) = OpenInput(
            parsed,
            captures,
            known,
            terminal,
            (elements, carrierHz) => new FileInput(captures.Open(parsed, elements, terminal, carrierHz, openInstead)));
        return (((FileInput)input).File, array);
    }

    /// <summary>The same for any input, which <paramref name="open"/> opens with the elements and carrier that the flags give.</summary>
    public (CaptureInput Input, AntennaArray Array) OpenInput(
        ParseResult parsed, CaptureFlags captures, AntennaArray? known, Terminal terminal, Func<int?, double?, CaptureInput> open)
    {
        double? frequency = parsed.GetValue(_frequency);
        bool flagsGiveShape = Geometry.Except([_frequency]).Any(parsed.Has);

        // A frequency alone needs the recording's geometry, and a length with a unit needs its carrier.
        bool waitsForRecording = frequency is null ? LengthOf(parsed)?.HasUnit == true : !flagsGiveShape;
        bool allowsKrakenCircle = known is null && !new Option[] { _spacing, _rectangular, _positions }.Any(parsed.Has);
        waitsForRecording |= allowsKrakenCircle && captures.MayBeKraken(parsed);

        AntennaArray? expected = known ?? (waitsForRecording ? null : Array(parsed));
        CaptureInput input = open(expected?.Elements ?? ElementsOf(parsed), frequency);
        if (input.IsKraken && allowsKrakenCircle)
        {
            return (input, ForCaptures(KrakenCircle(parsed, input, terminal)));
        }

        if (known is not null && input is { IsKraken: true, CarrierFrequencyHz: { } carrierHz })
        {
            terminal.Note(DescribeModelSize(known, carrierHz));
        }

        if (known is null && !flagsGiveShape && input.Array is { } stated)
        {
            return (input, ForCaptures(_bearings.Apply(parsed, stated).WithCalibration(Calibration(parsed))));
        }

        AntennaArray array = expected ?? Array(parsed, input.Elements, input.CarrierFrequencyHz)!;
        if (input.Array is { } other && !array.HasGeometry(other.Positions))
        {
            terminal.Warn($"The recording describes another geometry ({other}) than the one that is used ({array}).");
        }

        if (input is FileInput { File: var file })
        {
            WarnOfSwappedRows(parsed, file, terminal);
        }

        return (input, ForCaptures(array));

        AntennaArray ForCaptures(AntennaArray calibrated)
        {
            if (!captures.RemovesDc(parsed) || calibrated.Calibration?.Offsets is null)
            {
                return calibrated;
            }

            terminal.Note("The calibration's DC offsets are not used, since --remove-dc has removed them already.");
            return calibrated.OffsetFree();
        }
    }

    /// <summary>Loads a model, which brings its own geometry, and gives it the calibration if there is one.</summary>
    public VaeModel LoadModel(ParseResult parsed, string path)
    {
        parsed.Refuse(when: true, "does not go with a model, which holds its array's geometry", Geometry);
        VaeModel model = VaeModel.Load(path);
        CheckElements(parsed, model.Array);
        _bearings.CheckModel(parsed, model.Array);
        return model.With(Calibration(parsed), (loaded, calibration) => loaded.WithCalibration(calibration));
    }

    /// <summary>The compass bearing of the array's +x axis; zero if none was given.</summary>
    public Angle Heading(ParseResult parsed, AntennaArray array) => _bearings.Heading(parsed, array);

    /// <summary>The sector that the flags give; null if they give none.</summary>
    public Sector? Sector(ParseResult parsed, AntennaArray array)
    {
        parsed.Refuse(!array.IsPlanar, "needs a planar array: a line measures one angle", _elevation, _cone);
        parsed.Refuse(array.MeasuresBearings, "does not go with bearings, which lie on the horizon", _elevation, _cone);
        parsed.Refuse(parsed.Has(_cone), "does not go with --cone", _sector, _elevation);
        if (parsed.GetValue(_cone) is { } degrees)
        {
            return Channels.Sector.Cone(Angle.FromDegrees(degrees));
        }

        if (!SectorOptions.Any(parsed.Has))
        {
            return null;
        }

        Sector usual = array.DefaultSector == Channels.Sector.Sphere ? Channels.Sector.Full : array.DefaultSector;
        (double low, double high) = parsed.GetValue(_sector) ?? (usual.MinimumAzimuth.Degrees, usual.MaximumAzimuth.Degrees);
        if (array.MeasuresBearings)
        {
            return Channels.Sector.FromBearings(Angle.FromDegrees(low), Angle.FromDegrees(high));
        }

        (double bottom, double top) = parsed.GetValue(_elevation) ?? (low, high);
        return Channels.Sector.FromDegrees(low, high, bottom, top);
    }

    private static (int Columns, int Rows) Grid(string text) => text.Split('x', 'X', '×') is [var columns, var rows]
        ? (FlagValues.Whole(columns, 1), FlagValues.Whole(rows, 1))
        : throw new ArgumentException($"'{text}' is not a size such as 8x4.");

    /// <summary>A model holds its geometry in wavelengths, so only the user can tell whether it suits this carrier.</summary>
    private static string DescribeModelSize(AntennaArray array, double carrierHz)
    {
        double middleX = array.Positions.Average(position => position.X);
        double middleY = array.Positions.Average(position => position.Y);
        double wavelengths = array.Positions.Max(position => double.Hypot(position.X - middleX, position.Y - middleY));
        double metres = wavelengths / AntennaArray.ToWavelengths(1, carrierHz);
        return FormattableString.Invariant($"At {carrierHz / 1e6:0.###} MHz, the model's array has a radius of {metres:0.###} m. ")
            + "If yours has another, train a model at this carrier.";
    }

    private static string HertzAdvice(double frequency) => FormattableString.Invariant(
        $"--frequency is in hertz unless it has a unit: give {frequency}MHz or {frequency}GHz if you meant one of those.");

    private AntennaArray? Array(ParseResult parsed, int? elements, double? recordedCarrier)
    {
        double? frequency = parsed.GetValue(_frequency);
        parsed.Refuse(
            parsed.Has(_positions),
            "does not go with --positions, which gives the whole geometry",
            _spacing,
            _rectangular,
            _circular);
        parsed.Refuse(parsed.Has(_circular), "does not go with --circular", _spacing, _rectangular);
        parsed.Refuse(!parsed.Has(_circular), "needs --circular", _clockwise);
        parsed.Refuse(!parsed.Has(_positions), "needs --positions", _positionsVariable);
        parsed.Refuse(
            LengthOf(parsed) is null && !parsed.Has(_positions),
            "turns metres into wavelengths, so it needs --spacing, --circular or --positions in metres, "
                + "or a SigMF recording with a usable geometry"
                + (frequency < LowestUsualHertz ? $". {HertzAdvice(frequency.Value).TrimEnd('.')}" : ""),
            _frequency);

        ArrayCalibration? calibration = Calibration(parsed);
        try
        {
            AntennaArray? array = Shape(
                parsed, ElementsOf(parsed) ?? elements ?? calibration?.ElementResponses.Count, recordedCarrier);
            CheckElements(parsed, array);
            return array is null ? null : _bearings.Apply(parsed, array).WithCalibration(calibration);
        }
        catch (Exception failure)
            when (frequency < LowestUsualHertz && failure.GetBaseException() is ArgumentException { ParamName: "positions" })
        {
            throw new ArgumentException(
                FormattableString.Invariant($"At {frequency} Hz the array is a tiny fraction of a wavelength. {HertzAdvice(frequency.Value)}"),
                failure);
        }
    }

    private AntennaArray? Shape(ParseResult parsed, int? elements, double? recordedCarrier)
    {
        if (parsed.GetValue(_positions) is { } path)
        {
            return PositionFile.Read(path, parsed.GetValue(_frequency), parsed.GetValue(_positionsVariable));
        }

        double wavelengths = LengthOf(parsed) is { } length
            ? InWavelengths(parsed, length, recordedCarrier)
            : DefaultSpacing;
        if (parsed.GetValue(_rectangular) is var (columns, rows))
        {
            return AntennaArray.Rectangular(columns, rows, wavelengths);
        }

        if (elements is not { } count)
        {
            return null;
        }

        return parsed.Has(_circular)
            ? AntennaArray.Circular(count, wavelengths, parsed.GetValue(_clockwise))
            : AntennaArray.UniformLinear(count, wavelengths);
    }

    /// <summary>A KrakenSDR's antennas lie flat on a circle, and are numbered clockwise from the one that points forward.</summary>
    private AntennaArray KrakenCircle(ParseResult parsed, CaptureInput input, Terminal terminal)
    {
        Length radius = parsed.GetValue(_circular) ?? KrakenRadius;
        if (!parsed.Has(_circular))
        {
            terminal.Note($"Took the antennas for a clockwise circle with a radius of {radius.Value} m. --circular gives another.");
        }
        else if (!radius.HasUnit && !parsed.Has(_frequency))
        {
            terminal.Warn($"A bare radius is in wavelengths. If you meant metres, write --circular {radius.Value}m.");
        }

        if (radius.HasUnit && input.CarrierFrequencyHz is null)
        {
            throw new ArgumentException("The frames state no centre frequency, which a radius in metres needs. Give it (--frequency).");
        }

        double wavelengths = InWavelengths(parsed, radius, input.CarrierFrequencyHz);
        return AntennaArray.Circular(input.Elements, wavelengths, clockwise: true).ForBearings().WithCalibration(Calibration(parsed));
    }

    private Length? LengthOf(ParseResult parsed) => parsed.GetValue(_circular) ?? parsed.GetValue(_spacing);

    private int? ElementsOf(ParseResult parsed) =>
        parsed.GetValue(_elements)
        ?? (parsed.GetValue(_rectangular) is var (columns, rows) ? int.CreateSaturating((long)columns * rows) : null);

    /// <summary>A bare number stays in wavelengths whatever carrier the recording states.</summary>
    private double InWavelengths(ParseResult parsed, Length length, double? recordedCarrier)
    {
        double? carrier = parsed.GetValue(_frequency) ?? (length.HasUnit ? recordedCarrier : null);
        parsed.Refuse(
            length.HasUnit && carrier is null,
            "has a unit of length, so it needs the carrier (--frequency)",
            _spacing,
            _circular);
        return carrier is { } hertz ? length.Value * AntennaArray.ToWavelengths(1, hertz) : length.Value;
    }

    /// <summary>Two axes named element are taken as row and then column, and their product hides a swap.</summary>
    private void WarnOfSwappedRows(ParseResult parsed, CaptureFile file, Terminal terminal)
    {
        string[] axes = file.Layout.Split(',');
        string[] slowestFirst = ["row", "element", "column"];
        long[] lengths = [.. slowestFirst.SelectMany(name => file.Source.Shape.Where((_, axis) => axes[axis] == name))];
        if (parsed.GetValue(_rectangular) is var (columns, rows) && lengths is [> 1 and var first, > 1 and var second] && second != columns)
        {
            terminal.Warn(
                $"The layout gives {first} rows of {second} elements, and --rectangular {rows} rows of {columns}. "
                + "Name the two axes row and column in the layout, in the file's order.");
        }
    }

    private ArrayCalibration? Calibration(ParseResult parsed) =>
        parsed.GetValue(_calibration) is { } path ? CalibrationFile.Read(path) : null;

    private void CheckElements(ParseResult parsed, AntennaArray? array) =>
        parsed.Refuse(array?.Elements != parsed.GetValue(_elements), $"contradicts the {array}", _elements);
}
