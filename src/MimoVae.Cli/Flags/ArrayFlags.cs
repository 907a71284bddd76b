using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags that describe the array and its sector.</summary>
internal sealed class ArrayFlags(Command command, string defaultElements = "the file's")
{
    private readonly Option<int?> _elements = command.Whole("--elements", $"The number of elements. Default: {defaultElements}.", 2);
    private readonly Option<double?> _spacing = command.Number("--spacing", "D", "The spacing of a uniform line or a rectangle, in wavelengths. Default: 0.5.");
    private readonly Option<(int Columns, int Rows)?> _rectangular = command.Flag<(int, int)?>("--rectangular", "COLUMNSxROWS", "A rectangular array, numbered row by row.", text => Grid(text));
    private readonly Option<double?> _circular = command.Number("--circular", "RADIUS", "A circular array of this radius in wavelengths.");
    private readonly Option<string?> _positions = command.Text("--positions", "FILE", "Any geometry: a table with a row for each element, x or x and y, in wavelengths.");
    private readonly Option<string?> _positionsVariable = command.Text("--positions-variable", "NAME", "The variable that holds the positions, if their file has several.");
    private readonly Option<double?> _frequency = command.Number("--frequency", "HZ", "The carrier frequency. With it, the spacing, radius and positions are in metres.");
    private readonly Option<string?> _calibration = command.Text("--calibration", "FILE", "The array's calibration, as the calibrate command writes it.");
    private readonly Option<(double Low, double High)?> _sector = command.Flag<(double, double)?>(
        "--sector", "MIN:MAX", "Where users can be, in degrees from broadside. Default: -60:60, narrowed if the spacing is ambiguous.", text => FlagValues.Range(text));

    private readonly Option<(double Low, double High)?> _elevation = command.Flag<(double, double)?>(
        "--elevation", "MIN:MAX", "A planar array's range of elevations in degrees. Default: as --sector.", text => FlagValues.Range(text));

    private readonly Option<double?> _cone = command.Number("--cone", "DEG", "A planar array's sector as the largest angle from boresight, in place of --sector.");

    private Option[] Geometry => [_spacing, _rectangular, _circular, _positions, _frequency];

    public Option[] SectorOptions => [_sector, _elevation, _cone];

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(_positions), parsed.GetValue(_calibration)];

    public bool HasGeometry(ParseResult parsed) => Geometry.Any(parsed.Has);

    /// <summary>The array that the flags describe; null if only the captures can tell its number of elements.</summary>
    public AntennaArray? Array(ParseResult parsed, int? elements = null)
    {
        parsed.Refuse(parsed.Has(_positions), "does not go with --positions, which gives the whole geometry", _spacing, _rectangular, _circular);
        parsed.Refuse(parsed.Has(_circular), "does not go with --circular", _spacing, _rectangular);
        parsed.Refuse(!parsed.Has(_positions), "needs --positions", _positionsVariable);
        parsed.Refuse(!new Option[] { _spacing, _circular, _positions }.Any(parsed.Has), "turns metres into wavelengths, so it needs --spacing, --circular or --positions in metres", _frequency);
        double unit = parsed.GetValue(_frequency) is { } frequency ? AntennaArray.ToWavelengths(1, frequency) : 1, spacing = (parsed.GetValue(_spacing) * unit) ?? 0.5;
        ArrayCalibration? calibration = Calibration(parsed);
        AntennaArray? array = parsed.GetValue(_positions) is { } path ? PositionFile.Read(path, parsed.GetValue(_frequency), parsed.GetValue(_positionsVariable))
            : parsed.GetValue(_rectangular) is var (columns, rows) ? AntennaArray.Rectangular(columns, rows, spacing)
            : (parsed.GetValue(_elements) ?? elements ?? calibration?.ElementResponses.Count) is not { } count ? null
            : parsed.GetValue(_circular) is { } radius ? AntennaArray.Circular(count, radius * unit)
            : AntennaArray.UniformLinear(count, spacing);
        CheckElements(parsed, array);
        return array?.WithCalibration(calibration);
    }

    /// <summary>Opens the captures, and gives them with their array: the model's, or the one that the flags describe.</summary>
    public (CaptureFile File, AntennaArray Array) Open(ParseResult parsed, CaptureFlags captures, AntennaArray? known, Terminal terminal)
    {
        known ??= Array(parsed);
        CaptureFile file = captures.Open(parsed, known?.Elements, terminal);
        return (file, known ?? Array(parsed, file.Elements)!);
    }

    /// <summary>Loads a model, which brings its own geometry, and gives it the calibration if there is one.</summary>
    public VaeModel LoadModel(ParseResult parsed, string path)
    {
        parsed.Refuse(when: true, "does not go with a model, which holds its array's geometry", Geometry);
        VaeModel model = VaeModel.Load(path);
        CheckElements(parsed, model.Array);
        return model.With(Calibration(parsed), (loaded, calibration) => loaded.WithCalibration(calibration));
    }

    /// <summary>The sector that the flags give; null if they give none.</summary>
    public Sector? Sector(ParseResult parsed, AntennaArray array)
    {
        parsed.Refuse(!array.IsPlanar, "needs a planar array: a line measures one angle", _elevation, _cone);
        parsed.Refuse(parsed.Has(_cone), "does not go with --cone", _sector, _elevation);
        if (parsed.GetValue(_cone) is { } degrees)
        {
            return Channels.Sector.Cone(Angle.FromDegrees(degrees));
        }

        if (!SectorOptions.Any(parsed.Has))
        {
            return null;
        }

        (double low, double high) = parsed.GetValue(_sector) ?? (array.DefaultSector.MinimumAzimuth.Degrees, array.DefaultSector.MaximumAzimuth.Degrees);
        (double bottom, double top) = parsed.GetValue(_elevation) ?? (low, high);
        return Channels.Sector.FromDegrees(low, high, bottom, top);
    }

    private static (int Columns, int Rows) Grid(string text) => text.Split('x', 'X', '×') is [var columns, var rows]
        ? (FlagValues.Whole(columns, 1), FlagValues.Whole(rows, 1))
        : throw new ArgumentException($"'{text}' is not a size such as 8x4.");

    private ArrayCalibration? Calibration(ParseResult parsed) => parsed.GetValue(_calibration) is { } path ? CalibrationFile.Read(path) : null;

    private void CheckElements(ParseResult parsed, AntennaArray? array) =>
        parsed.Refuse(array?.Elements != parsed.GetValue(_elements), $"contradicts the {array}", _elements);
}
