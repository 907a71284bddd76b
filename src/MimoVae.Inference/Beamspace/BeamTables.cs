using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>An array's steering vectors on its grid, in the kernels' layout. Immutable, and shared by all threads.</summary>
internal sealed unsafe class BeamTables
{
    private readonly Lazy<ComplexRows[]> _rampBeams;

    public BeamTables(BeamGrid grid)
    {
        Grid = grid;
        AntennaArray array = grid.Array;
        Beams = Tabulate(_ => 1);
        _rampBeams = new(() => [.. Enumerable.Range(0, grid.Axes).Select(Ramp).Select(ramp => Tabulate(n => ramp[n]))]);
        Rows = new(3, grid.Length);
        foreach (int cell in grid.Cells)
        {
            IsCell[cell] = 1;
            InSector[cell] = grid.IsNearSector(grid.Centre(cell)) ? 1 : 0;
            SectorCells += (int)InSector[cell];
            BeamNorms[cell] = (float)Enumerable.Range(0, array.Elements).Sum(n => SmallMatrix.RealDot(Beams[n, cell], Beams[n, cell]));
        }

        MeanBeamNorm = grid.Cells.Average(cell => BeamNorms[cell]);
    }

    public BeamGrid Grid { get; }

    /// <summary>Row n holds element n's calibrated response to every cell.</summary>
    public ComplexRows Beams { get; }

    /// <summary>For each axis, the beams with the elements weighted by <see cref="Ramp"/>.</summary>
    public ComplexRows[] RampBeams => _rampBeams.Value;

    /// <summary>1 for a cell and 0 for padding.</summary>
    public float* IsCell => Rows[0];

    /// <summary>1 for a cell that touches the sector, otherwise 0.</summary>
    public float* InSector => Rows[1];

    /// <summary>‖a‖² for each cell.</summary>
    public float* BeamNorms => Rows[2];

    public double MeanBeamNorm { get; }

    public int SectorCells { get; }

    /// <summary>The padded length of a flat buffer.</summary>
    public int Columns => Rows.Columns;

    private FloatRows Rows { get; }

    /// <summary>The elements' positions along an axis, centred and scaled to a mean square of 1.</summary>
    public double[] Ramp(int axis)
    {
        double[] positions = [.. Grid.Array.Positions.Select(position => axis == 0 ? position.X : position.Y)];
        double mean = positions.Average(), deviation = Math.Sqrt(positions.Average(position => Math.Pow(position - mean, 2)));
        return Array.ConvertAll(positions, position => (position - mean) / deviation);
    }

    private ComplexRows Tabulate(Func<int, double> weight)
    {
        AntennaArray array = Grid.Array;
        var table = new ComplexRows(array.Elements, Grid.Length);
        foreach (int[] cells in Grid.Cells.Chunk(256))
        {
            (double Ux, double Uy)[] centres = Array.ConvertAll(cells, Grid.Centre);
            Matrix<Complex> beams = array.Calibrate(Matrix<Complex>.Build.Dense(array.Elements, cells.Length, (n, i) => weight(n) * array.Phasor(n, centres[i].Ux, centres[i].Uy)));
            foreach ((int n, int i, Complex value) in beams.EnumerateIndexed())
            {
                table[n, cells[i]] = value;
            }
        }

        return table;
    }
}
