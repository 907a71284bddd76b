namespace MimoVae.Tracking;

/// <summary>
/// A linear measurement of the sources' positions: y = H·e + noise, where e holds the prediction's error in each of the
/// <see cref="JointFilter"/>'s coordinates, and the noise has the covariance C. Its buffers are reused.
/// </summary>
internal sealed class Reading
{
    private double[] _values = [];
    private double[] _weights = [];
    private double[] _noise = [];
    private int _coordinates;

    public int Rows { get; private set; }

    /// <summary>y.</summary>
    public Span<double> Values => _values.AsSpan(0, Rows);

    /// <summary>A row of H.</summary>
    public Span<double> Weights(int row) => _weights.AsSpan(row * _coordinates, _coordinates);

    /// <summary>An entry of C.</summary>
    public ref double Noise(int row, int column) => ref _noise[(row * Rows) + column];

    /// <summary>Sets the sizes and clears H, for a caller that then writes y and C.</summary>
    public void Reshape(int rows, int coordinates)
    {
        Rows = rows;
        _coordinates = coordinates;
        if (_values.Length < rows)
        {
            _values = new double[rows];
            _noise = new double[rows * rows];
        }

        if (_weights.Length < rows * coordinates)
        {
            _weights = new double[rows * coordinates];
        }

        _weights.AsSpan(0, rows * coordinates).Clear();
    }

    /// <summary>
    /// Takes from each row what it shares with the earlier ones, by Gaussian elimination on C. The rows' noises are then
    /// independent, and their variances lie on C's diagonal.
    /// </summary>
    public void Decorrelate()
    {
        for (int earlier = 0; earlier < Rows; earlier++)
        {
            double pivot = Noise(earlier, earlier);
            for (int row = earlier + 1; row < Rows && pivot > 0; row++)
            {
                Subtract(row, share: Noise(row, earlier) / pivot, earlier);
            }
        }
    }

    private void Subtract(int row, double share, int earlier)
    {
        _values[row] -= share * _values[earlier];
        Span<double> weights = Weights(row);
        ReadOnlySpan<double> earlierWeights = Weights(earlier);
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] -= share * earlierWeights[i];
        }

        for (int column = earlier + 1; column < Rows; column++)
        {
            Noise(row, column) -= share * Noise(earlier, column);
        }
    }
}
