using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a plane's users off the density. Each user is the centroid of the heaviest window of 3 × 3 sub-cells. It takes up
/// to 1/K of the whole mass out of that window, so that two users can share one.
/// </summary>
internal sealed class PeakReadout : DensityReadout
{
    /// <summary>A window counts as a user if it holds this share of what each of the most users would have.</summary>
    private const double LeastShare = 0.3;

    private readonly BeamGrid _grid;
    private readonly int _rows;
    private readonly int _columns;

    /// <summary>The length of a row of <see cref="_image"/>.</summary>
    private readonly int _stride;

    /// <summary>The normalised sub-cells, with a border of zeros.</summary>
    private readonly float[] _image;

    public PeakReadout(BeamGrid grid)
    {
        _grid = grid;
        _rows = grid.SubCellRows * grid.Y.Cells;
        _columns = grid.SubCellColumns * grid.X.Cells;
        _stride = _columns + 2;
        _image = new float[_stride * (_rows + 2)];
    }

    public override void Read(Density density, UserCount users, Hypothesis result)
    {
        int count = users.IsFixed ? users.Maximum : Count(density, users);
        Draw(density);
        result.Clear();
        while (result.Count < count)
        {
            result.Add(TakeHeaviest(mostMass: 1.0 / count).Centroid);
        }
    }

    private int Count(Density density, UserCount users)
    {
        Draw(density);
        int count = 0;
        while (count < users.Maximum && TakeHeaviest(mostMass: 1).Mass > LeastShare / users.Maximum)
        {
            count++;
        }

        return Math.Max(count, users.Minimum);
    }

    private void Draw(Density density)
    {
        int subColumns = _grid.SubCellColumns;
        for (int y = 0; y < _rows; y++)
        {
            (int row, int subRow) = Math.DivRem(y, _grid.SubCellRows);
            for (int subColumn = 0; subColumn < subColumns; subColumn++)
            {
                ReadOnlySpan<float> masses = density.Masses[(subRow * subColumns) + subColumn].Slice(row * _grid.Stride, _grid.X.Cells);
                Span<float> line = _image.AsSpan(((y + 1) * _stride) + 1 + subColumn);
                for (int column = 0; column < masses.Length; column++)
                {
                    line[column * subColumns] = (float)(masses[column] / density.Total);
                }
            }
        }
    }

    /// <summary>Finds the heaviest window, and takes up to <paramref name="mostMass"/> out of it, in proportion.</summary>
    private (double Mass, Coordinates Centroid) TakeHeaviest(double mostMass)
    {
        (int centre, float heaviest) = FindHeaviest();
        double whole = Math.Max(heaviest, 1e-30);
        float kept = (float)Math.Max(0, 1 - (mostMass / whole));

        // A sub-cell's middle lies half a step past its index, and the border takes a whole step off.
        double x = (centre % _stride) - 0.5;
        double y = (centre / _stride) - 0.5;
        for (int dy = -1; dy <= 1; dy++)
        {
            for (int dx = -1; dx <= 1; dx++)
            {
                ref float mass = ref _image[centre + (dy * _stride) + dx];
                x += dx * mass / whole;
                y += dy * mass / whole;
                mass *= kept;
            }
        }

        return (heaviest, new(_grid.X.At(x / _grid.SubCellColumns), _grid.Y.At(y / _grid.SubCellRows)));
    }

    private (int Centre, float Mass) FindHeaviest()
    {
        int best = _stride + 1;
        float heaviest = 0;
        for (int y = 1; y <= _rows; y++)
        {
            for (int i = (y * _stride) + 1; i <= (y * _stride) + _columns; i++)
            {
                float mass = SumOfColumn(i - 1) + SumOfColumn(i) + SumOfColumn(i + 1);
                if (mass > heaviest)
                {
                    best = i;
                    heaviest = mass;
                }
            }
        }

        return (best, heaviest);
    }

    private float SumOfColumn(int middle) => _image[middle - _stride] + _image[middle] + _image[middle + _stride];
}
