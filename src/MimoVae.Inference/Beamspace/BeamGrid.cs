using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The grid of directions, half a beam apart, on which the AoA network and the residual scan work. It covers everything
/// that the array can see, so that a source outside the sector shows too. A line's grid has one row.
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
    private const long MostTableEntries = 1 << 25;

    /// <summary>The networks' activations count against that limit as this many elements.</summary>
    private const int LeastTableRows = 256;

    /// <summary>A point is near the sector within this many cells of it. The excess over a half keeps rounding from deciding.</summary>
    private const double NearInCells = 0.501;

    public BeamGrid(AntennaArray array, Sector sector)
    {
        Array = array;
        Sector = sector;
        (double centre, double span) = RangeOfUx(array, sector);
        X = MakeAxis(array, axis: 0, centre, span);
        Y = Space.HasElevation ? MakeAxis(array, axis: 1, centre: 0, WholeSky) : GridAxis.Absent;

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

    public DirectionSpace Space => Array.Signal.Space;

    public GridAxis X { get; }

    public GridAxis Y { get; }

    /// <summary>The number of direction cosines: 1 for a line, 2 for a plane.</summary>
    public int Axes => Space.Axes;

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

    /// <summary>The beam's width along an axis, in direction cosines.</summary>
    public double Beam(int axis) => axis == 0 ? X.Beam : Y.Beam;

    /// <summary>The distance between two sources in beams, along the axis that parts them most.</summary>
    public double BeamsApart(DirectionCosines first, DirectionCosines second)
    {
        double beams = 0;
        for (int axis = 0; axis < Axes; axis++)
        {
            beams = double.MaxNative(beams, Math.Abs(first[axis] - second[axis]) / Beam(axis));
        }

        return beams;
    }

    public DirectionCosines Centre(int index) => new(X.At((index % Stride) + 0.5), Y.At((index / Stride) + 0.5));

    /// <summary>Whether the density may use a sub-cell. A margin round the sector lets it centre on a user at the very edge.</summary>
    public bool IsOpen(int column, int row, int subCell)
    {
        (int subRow, int subColumn) = Math.DivRem(subCell, SubCellColumns);
        double ux = X.At(column + ((subColumn + 0.5) / SubCellColumns));
        double uy = Y.At(row + ((subRow + 0.5) / SubCellRows));
        return IsNearSector(new(ux, uy));
    }

    /// <summary>Whether a point is within half a cell of the sector.</summary>
    public bool IsNearSector(DirectionCosines point) => Space.Contains(Sector, point, NearInCells * Math.Max(X.Step, Y.Step));

    /// <summary>Moves a source onto the sector's edge if it lies outside.</summary>
    public DirectionCosines Clamp(DirectionCosines source) => Space.Clamp(Sector, source);

    /// <summary>The direction in the sector that is nearest to a source.</summary>
    public Direction ToDirection(DirectionCosines source)
    {
        DirectionCosines inside = Clamp(source);
        return Direction.FromCosines(inside.Ux, inside.Uy);
    }

    /// <summary>A uniform line wider than half a wavelength repeats itself, so one period round the sector is all that it sees.</summary>
    private static (double Centre, double Span) RangeOfUx(AntennaArray array, Sector sector)
    {
        double period = 1 / array.UniformSpacing ?? WholeSky;
        double sectorSpan = Math.Sin(sector.MaximumAzimuth.Radians) - Math.Sin(sector.MinimumAzimuth.Radians);
        return period < WholeSky && sectorSpan <= period ? (array.Signal.Space.Centre(sector).Ux, period) : (0, WholeSky);
    }

    private static GridAxis MakeAxis(AntennaArray array, int axis, double centre, double span)
    {
        // The aperture of the evenly filled line with the same spread: about N·d for a uniform line.
        double mean = array.Positions.Average(position => position.Along(axis));
        double aperture = Math.Sqrt(12 * array.Positions.Average(position => Math.Pow(position.Along(axis) - mean, 2)));
        int cells = Math.Max(FewestCells, (int)Math.Ceiling((CellsPerBeam * aperture * span) - 1e-9));
        return new(centre - (span / 2), span / cells, cells, Beam: Math.Min(1, 1 / aperture));
    }
}
