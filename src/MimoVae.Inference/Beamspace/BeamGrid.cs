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
    private const long MostTableEntries = 1 << 25;

    public BeamGrid(AntennaArray array, Sector sector)
    {
        (Array, Sector) = (array, sector);
        double span = 2, centre = 0;
        if (array.UniformSpacing is > 0.5 and var spacing && Math.Sin(sector.MaximumAzimuth.Radians) - Math.Sin(sector.MinimumAzimuth.Radians) <= 1 / spacing)
        {
            (span, centre) = (1 / spacing, sector.Centre(planar: false).Ux);
        }

        X = Axis(position => position.X, centre, span);
        Y = array.IsPlanar ? Axis(position => position.Y, 0, 2) : new(0, 0, 1, 0);
        if ((long)Stride * Y.Cells * Math.Max(array.Elements, 256) > MostTableEntries)
        {
            throw new ArgumentException($"This {array} is too wide: it needs {X.Cells} × {Y.Cells} beams, and at most {MostTableEntries / Math.Max(array.Elements, 256)} are allowed. Check that its positions are in wavelengths.", nameof(array));
        }

        GridAxis Axis(Func<ElementPosition, double> coordinate, double centre, double span)
        {
            // The aperture of the evenly filled line with the same spread: N·d for a uniform line.
            double mean = array.Positions.Average(coordinate);
            double aperture = Math.Sqrt(12 * array.Positions.Average(position => Math.Pow(coordinate(position) - mean, 2)));
            int cells = Math.Max(FewestCells, (int)Math.Ceiling((2 * aperture * span) - 1e-9));
            return new(centre - (span / 2), span / cells, cells, Math.Min(1, 1 / aperture));
        }
    }

    public AntennaArray Array { get; }

    public Sector Sector { get; }

    public GridAxis X { get; }

    public GridAxis Y { get; }

    /// <summary>The number of direction cosines: 1 for a line, 2 for a plane.</summary>
    public int Axes => Array.Axes;

    /// <summary>Two features of the beam's power, and four for each axis.</summary>
    public int Features => 2 + (4 * Axes);

    /// <summary>The distance between rows in a flat buffer. A plane's rows are parted by one zero, which pads its convolutions.</summary>
    public int Stride => X.Cells + Axes - 1;

    /// <summary>The length of a flat buffer.</summary>
    public int Length => Stride * Y.Cells;

    /// <summary>The flat index of each cell, row by row.</summary>
    public IEnumerable<int> Cells => Enumerable.Range(0, Length).Where(index => index % Stride < X.Cells);

    public (double Ux, double Uy) Centre(int index) => (X.At((index % Stride) + 0.5), Y.At((index / Stride) + 0.5));

    /// <summary>A sub-cell's centre. In a plane, sub-cell s is in column s % 2 and row s / 2 of its cell.</summary>
    public (double Ux, double Uy) SubCellCentre(int column, int row, int subCell) => Array.IsPlanar
        ? (X.At(column + (((subCell % 2) + 0.5) / 2)), Y.At(row + (((subCell / 2) + 0.5) / 2)))
        : (X.At(column + ((subCell + 0.5) / SubCells)), 0);

    /// <summary>Whether the density may use a sub-cell. A margin round the sector lets it centre on a user at the very edge.</summary>
    public bool IsOpen(int column, int row, int subCell) => IsNearSector(SubCellCentre(column, row, subCell));

    /// <summary>Whether a point is within half a cell of the sector.</summary>
    public bool IsNearSector((double Ux, double Uy) point) => Sector.Contains(point.Ux, point.Uy, Array.IsPlanar, 0.501 * Math.Max(X.Step, Y.Step));

    /// <summary>The direction in the sector nearest to a pair of direction cosines.</summary>
    public Direction ToDirection(double ux, double uy)
    {
        (ux, uy) = Sector.Clamp(ux, uy, Array.IsPlanar);
        return Direction.FromCosines(ux, uy);
    }
}
