using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a plane's users off the density, where quantiles have no order. Each user is the centroid of the heaviest window of
/// 3 × 3 sub-cells, and takes up to 1/K of the whole mass out of it in proportion, so that two users can share a window.
/// </summary>
internal sealed unsafe class PeakReadout(BeamGrid grid)
{
    private readonly int _width = (2 * grid.X.Cells) + 2;
    private readonly float[] _mass = new float[((2 * grid.X.Cells) + 2) * ((2 * grid.Y.Cells) + 2)];

    public void Read(FloatRows density, double total, UserCount users, Hypothesis result)
    {
        int count = users.Maximum;
        if (!users.IsFixed)
        {
            Load(density, total);
            for (count = 0; count < users.Maximum && Take(1).Mass > 0.3 / users.Maximum;)
            {
                count++;
            }

            count = Math.Max(count, users.Minimum);
        }

        Load(density, total);
        for (result.Users = 0; result.Users < count;)
        {
            (_, double ux, double uy) = Take(1.0 / count);
            result.Add(ux, uy);
        }
    }

    /// <summary>Lays the normalised sub-cells out as an image with a border of zeros.</summary>
    private void Load(FloatRows density, double total)
    {
        for (int y = 0; y < 2 * grid.Y.Cells; y++)
        {
            for (int x = 0; x < 2 * grid.X.Cells; x++)
            {
                _mass[((y + 1) * _width) + x + 1] = (float)(density[(2 * (y % 2)) + (x % 2)][(y / 2 * grid.Stride) + (x / 2)] / total);
            }
        }
    }

    private (double Mass, double Ux, double Uy) Take(double most)
    {
        int best = _width + 1;
        float heaviest = 0;
        for (int y = 1; y <= 2 * grid.Y.Cells; y++)
        {
            for (int i = (y * _width) + 1; i < ((y + 1) * _width) - 1; i++)
            {
                float mass = Column(i - 1) + Column(i) + Column(i + 1);
                (best, heaviest) = mass > heaviest ? (i, mass) : (best, heaviest);
            }
        }

        double column = (best % _width) - 0.5, row = (best / _width) - 0.5, whole = Math.Max(heaviest, 1e-30);
        for (int i = 0; i < 9; i++)
        {
            int dx = (i % 3) - 1, dy = (i / 3) - 1;
            ref float mass = ref _mass[best + (dy * _width) + dx];
            (column, row) = (column + (dx * mass / whole), row + (dy * mass / whole));
            mass *= (float)Math.Max(0, 1 - (most / whole));
        }

        return (heaviest, grid.X.At(column / 2), grid.Y.At(row / 2));

        float Column(int index) => _mass[index - _width] + _mass[index] + _mass[index + _width];
    }
}
