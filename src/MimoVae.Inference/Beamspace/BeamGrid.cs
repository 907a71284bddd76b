using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The grid of directions, half a beam apart, on which the AoA network and the residual scan work. It covers everything
/// that the array can see, so that a source outside the sector shows too. A space with one axis has one row.
/// </summary>
internal sealed class BeamGrid
{
    /// <summary>The network's density has this many sub-cells per cell: 4 along a line, 2 × 2 in a plane.</summary>
    public const int SubCells = 4;

    private const int FewestCells = 16;
    private const int CellsPerBeam = 2;

    /// <summary>The range of a direction cosine, from −1 to 1.</summary>
    private const double WholeSky = 2;

    /// <summary>Bounds the memory of the beams' table, which has an entry for each element and cell.</summary>
    public const long MostTableEntries = 1 << 25;

    /// <summary>The networks' activations count against that limit as this many elements.</summary>
    private const int LeastTableRows = 256;

    /// <summary>A point is near the sector within this many cells of it. The excess over a half keeps rounding from deciding.</summary>
    private const double NearInCells = 0.501;

    public BeamGrid(AntennaArray array, Sector sector)
    {
        Ambiguity.ThrowIfUnsuited(array, sector);
        Array = array;
        Sector = sector;
        Space = array.Signal.Space;
        Axes = Space.Axes;
        (X, Y) = Space.IsCurved ? AxesOfAngles(array) : AxesOfCosines(array, sector);

        long mostCells = MostTableEntries / Math.Max(array.Elements, LeastTableRows);
        if ((long)Stride * Y.Cells > mostCells)
        {
            throw new ArgumentException(
                $"This {array} is too wide: it needs {X.Cells} × {Y.Cells} beams, and at most {mostCells} are allowed. "
                + "Check that its positions are in wavelengths.",
                nameof(array));
        }
    }

    public AntennaArray Array { get; }

    public Sector Sector { get; }

    public DirectionSpace Space { get; }

    public GridAxis X { get; }

    public GridAxis Y { get; }

    /// <summary>The number of a source's coordinates.</summary>
    public int Axes { get; }

    /// <summary>Whether the coordinates are the two direction cosines.</summary>
    public bool IsPlane => Axes > 1 && !Space.IsCurved;

    /// <summary>The number of the AoA network's input channels.</summary>
    public int Features => BeamFeatures.FirstRowOf(Axes);

    /// <summary>The rows of sub-cells in a cell.</summary>
    public int SubCellRows => Axes;

    /// <summary>The columns of sub-cells in a cell.</summary>
    public int SubCellColumns => SubCells / SubCellRows;

    /// <summary>The distance between rows in a flat buffer. A plane's rows are parted by one zero, which pads its convolutions.</summary>
    public int Stride => X.Cells + Axes - 1;

    /// <summary>The length of a flat buffer.</summary>
    public int Length => Stride * Y.Cells;

    /// <summary>The flat index of each cell, row by row.</summary>
    public IEnumerable<int> Cells => Enumerable.Range(0, Length).Where(index => index % Stride < X.Cells);

    /// <summary>The beam's width along an axis.</summary>
    public double Beam(int axis) => axis == 0 ? X.Beam : Y.Beam;

    /// <summary>The distance between two sources in beams, along the axis that parts them most.</summary>
    public double BeamsApart(Coordinates first, Coordinates second)
    {
        Coordinates step = Space.StepBetween(first, second);
        double beams = 0;
        for (int axis = 0; axis < Axes; axis++)
        {
            beams = double.MaxNative(beams, Math.Abs(step[axis]) / Beam(axis));
        }

        return beams;
    }

    public Coordinates Centre(int index) => new(X.At((index % Stride) + 0.5), Y.At((index / Stride) + 0.5));

    /// <summary>Whether the density may use a sub-cell. A margin round the sector lets it centre on a user at the very edge.</summary>
    public bool IsOpen(int column, int row, int subCell)
    {
        (int subRow, int subColumn) = Math.DivRem(subCell, SubCellColumns);
        double u = X.At(column + ((subColumn + 0.5) / SubCellColumns));
        double v = Y.At(row + ((subRow + 0.5) / SubCellRows));
        return IsNearSector(new(u, v));
    }

    /// <summary>Whether a point is within half a cell of the sector.</summary>
    public bool IsNearSector(Coordinates point) => Space.Contains(Sector, point, NearInCells * Math.Max(X.Step, Y.Step));

    /// <summary>Moves a source onto the sector's edge if it lies outside.</summary>
    public Coordinates Clamp(Coordinates source) => Space.Clamp(Sector, source);

    /// <summary>The direction in the sector that is nearest to a source.</summary>
    public Direction ToDirection(Coordinates source) => Space.ToDirection(Clamp(source));

    private static (GridAxis X, GridAxis Y) AxesOfCosines(AntennaArray array, Sector sector)
    {
        (double centre, double span) = RangeOfUx(array, sector);
        GridAxis x = MakeAxis(ApertureAlong(array, axis: 0), centre, span);
        return (x, array.Axes > 1 ? MakeAxis(ApertureAlong(array, axis: 1), centre: 0, WholeSky) : GridAxis.Absent);
    }

    /// <summary>The beam's width depends on the direction, and the cells suit the narrowest.</summary>
    private static (GridAxis X, GridAxis Y) AxesOfAngles(AntennaArray array)
    {
        double aperture = ArrayShape.WidestAperture(array);
        double centre = array.Signal.Space.Centre(array.Signal.Space.Whole).U;
        GridAxis x = MakeAxis(aperture, centre, Math.Tau) with { IsPeriodic = true };
        return (x, array.Axes > 1 ? MakeAxis(aperture, centre: 0, Math.PI) : GridAxis.Absent);
    }

    /// <summary>A uniform line wider than half a wavelength repeats itself, so one period round the sector is all that it sees.</summary>
    private static (double Centre, double Span) RangeOfUx(AntennaArray array, Sector sector)
    {
        double period = 1 / array.UniformSpacing ?? WholeSky;
        double sectorSpan = Math.Sin(sector.MaximumAzimuth.Radians) - Math.Sin(sector.MinimumAzimuth.Radians);
        return period < WholeSky && sectorSpan <= period ? (array.Signal.Space.Centre(sector).U, period) : (0, WholeSky);
    }

    /// <summary>The aperture of the evenly filled line with the same spread: about N·d for a uniform line.</summary>
    private static double ApertureAlong(AntennaArray array, int axis)
    {
        double mean = array.Positions.Average(position => position.Along(axis));
        return Math.Sqrt(12 * array.Positions.Average(position => Math.Pow(position.Along(axis) - mean, 2)));
    }

    private static GridAxis MakeAxis(double aperture, double centre, double span)
    {
        int cells = Math.Max(FewestCells, (int)Math.Ceiling((CellsPerBeam * aperture * span) - 1e-9));
        return new(centre - (span / 2), span / cells, cells, Beam: Math.Min(1, 1 / aperture));
    }
}
