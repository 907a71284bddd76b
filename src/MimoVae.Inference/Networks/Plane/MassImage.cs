using System.Numerics;
using System.Runtime.Intrinsics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A density on two axes as an image of sub-cells, from which windows of 3 × 3 are taken. A position x + j·y is counted
/// in sub-cells from the grid's lower corner.
/// </summary>
internal sealed class MassImage
{
    private const int WindowSide = 3;

    private readonly BeamGrid _grid;
    private readonly Kernels _kernels;

    /// <summary>The length of a row of <see cref="_masses"/>.</summary>
    private readonly int _stride;

    /// <summary>The normalised sub-cells, with a border of zeros, in one flat row.</summary>
    private readonly FloatRows _masses;

    /// <summary>The same before any window was taken.</summary>
    private readonly FloatRows _drawn;

    /// <summary>1 for a sub-cell and 0 for the border.</summary>
    private readonly FloatRows _isSubCell;

    // The windows' masses are the image convolved with ones.
    private readonly FloatRows _windowMasses;
    private readonly int[] _taps;
    private readonly FloatRows _ones = new(WindowSide * WindowSide, 1);
    private readonly FloatRows _noBias = new(1, 1);

    public MassImage(BeamGrid grid, Kernels kernels)
    {
        _grid = grid;
        _kernels = kernels;
        Rows = grid.SubCellRows * grid.Y.Cells;
        Columns = grid.SubCellColumns * grid.X.Cells;
        _stride = Columns + 2;
        int length = _stride * (Rows + 2);
        _masses = new(1, length, margin: _stride + 1);
        _drawn = new(1, length);
        _isSubCell = new(1, length);
        _windowMasses = new(1, length);
        _taps = Layer.Taps(WindowSide, WindowSide, _stride);
        for (int tap = 0; tap < _taps.Length; tap++)
        {
            _ones[tap][0] = 1;
        }

        for (int y = 0; y < Rows; y++)
        {
            _isSubCell[0].Slice(StartOf(y), Columns).Fill(1);
        }
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>A vector of a row's masses, from a column on. Its last lane may be the border's zero.</summary>
    public Vector256<float> MassesFrom(int x, int y) => Vector256.Create<float>(_masses[0][(StartOf(y) + x)..]);

    public Coordinates ToCoordinates(Complex position) =>
        new(_grid.X.At(position.Real / _grid.SubCellColumns), _grid.Y.At(position.Imaginary / _grid.SubCellRows));

    public void Draw(Density density)
    {
        int subColumns = _grid.SubCellColumns;
        float share = (float)(1 / density.Total);
        for (int y = 0; y < Rows; y++)
        {
            (int row, int subRow) = Math.DivRem(y, _grid.SubCellRows);
            for (int subColumn = 0; subColumn < subColumns; subColumn++)
            {
                ReadOnlySpan<float> masses = density.Masses[(subRow * subColumns) + subColumn].Slice(row * _grid.Stride, _grid.X.Cells);
                Span<float> line = _drawn[0][(StartOf(y) + subColumn)..];
                for (int column = 0; column < masses.Length; column++)
                {
                    line[column * subColumns] = share * masses[column];
                }
            }
        }

        Restore();
    }

    /// <summary>Puts back all that has been taken since the image was drawn.</summary>
    public void Restore() => _drawn[0].CopyTo(_masses[0]);

    /// <summary>Finds the heaviest window, and takes up to <paramref name="mostMass"/> out of it, in proportion.</summary>
    public Window TakeHeaviest(double mostMass)
    {
        _kernels.Convolve(_ones, _noBias, _taps, _masses, _windowMasses, reluMask: default, addend: null);
        int centre = _kernels.IndexOfLargest(_windowMasses[0], _isSubCell[0]);
        double whole = Math.Max(_windowMasses[0][centre], 1e-30);
        float kept = (float)Math.Max(0, 1 - (mostMass / whole));
        Complex mean = 0;
        Complex meanSquare = 0;
        for (int dy = -1; dy <= 1; dy++)
        {
            for (int dx = -1; dx <= 1; dx++)
            {
                ref float mass = ref _masses[0][centre + (dy * _stride) + dx];
                var step = new Complex(dx, dy);
                mean += mass / whole * step;
                meanSquare += mass / whole * step * step;
                mass *= kept;
            }
        }

        // A sub-cell's middle lies half a step past its index, and the border takes a whole step off.
        var middle = new Complex((centre % _stride) - 0.5, (centre / _stride) - 0.5);
        return new(whole, Centroid: middle + mean, Elongation: meanSquare - (mean * mean));
    }

    private int StartOf(int y) => ((y + 1) * _stride) + 1;

    /// <summary>What a window held.</summary>
    /// <param name="Mass">Its share of the whole density.</param>
    /// <param name="Centroid">The mean of its positions z.</param>
    /// <param name="Elongation">
    /// The mean of (z − centroid)². It is zero for a round blob of any size, and d² for two round blobs at centroid ± d.
    /// </param>
    internal readonly record struct Window(double Mass, Complex Centroid, Complex Elongation);
}
