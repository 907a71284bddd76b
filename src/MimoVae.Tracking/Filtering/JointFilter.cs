using System.Numerics;

namespace MimoVae.Tracking;

/// <summary>
/// One constant-rate Kalman filter over all the sources. A coordinate is one axis of one source. While two sources merge,
/// a capture fixes their centre and says little of their distance, which only a joint covariance can hold.
/// The positions themselves lie in the sources' poses, so the state has their corrections: first each coordinate's
/// correction and then its rate, coordinate by coordinate.
/// </summary>
internal sealed class JointFilter
{
    /// <summary>
    /// Rows are padded with zeros to a multiple of this, which is a whole number of any processor's vectors.
    /// </summary>
    private const int Padding = 8;

    private double[] _state = [];

    /// <summary>P, with its rows <see cref="_stride"/> apart. Entries beyond the size are zero.</summary>
    private double[] _covariance = [];

    /// <summary>P·hᵀ for one row h of a reading.</summary>
    private double[] _gain = [];
    private int _stride;

    public int Coordinates { get; private set; }

    private int Size => 2 * Coordinates;

    public double Rate(int coordinate) => _state[RateIndex(coordinate)];

    public double PositionCovariance(int first, int second) => Entry(PositionIndex(first), PositionIndex(second));

    public double RateCovariance(int first, int second) => Entry(RateIndex(first), RateIndex(second));

    public AxisState StateOf(int coordinate) => new(
        Rate(coordinate),
        PositionCovariance(coordinate, coordinate),
        Entry(PositionIndex(coordinate), RateIndex(coordinate)),
        RateCovariance(coordinate, coordinate));

    /// <summary>Returns the move that a position owes, and counts it as made.</summary>
    public double TakeCorrection(int coordinate)
    {
        double correction = _state[PositionIndex(coordinate)];
        _state[PositionIndex(coordinate)] = 0;
        return correction;
    }

    /// <summary>Appends the coordinates of a source that is independent of the others, with a rate of zero.</summary>
    public void Add(int axes, Spread position, double rateVariance)
    {
        int first = Coordinates;
        Reserve(Size + (2 * axes));
        Coordinates += axes;
        for (int row = 0; row < axes; row++)
        {
            Entry(RateIndex(first + row), RateIndex(first + row)) = rateVariance;
            for (int column = 0; column < axes; column++)
            {
                Entry(PositionIndex(first + row), PositionIndex(first + column)) = position[row, column];
            }
        }
    }

    public void Remove(int firstCoordinate, int axes)
    {
        int start = PositionIndex(firstCoordinate);
        int count = 2 * axes;
        Cut(_state, start, count);
        for (int row = 0; row < Size; row++)
        {
            Cut(Row(row), start, count);
        }

        Cut(_covariance, start * _stride, count * _stride);
        Coordinates -= axes;
    }

    /// <summary>Moves each position on at its rate: x = F·x and P = F·P·Fᵀ.</summary>
    public void Advance(double captures)
    {
        for (int coordinate = 0; coordinate < Coordinates; coordinate++)
        {
            _state[PositionIndex(coordinate)] += captures * Rate(coordinate);
            AddScaled(Row(PositionIndex(coordinate)), captures, Row(RateIndex(coordinate)));
        }

        for (int row = 0; row < Size; row++)
        {
            Span<double> entries = Row(row);
            for (int coordinate = 0; coordinate < Coordinates; coordinate++)
            {
                entries[PositionIndex(coordinate)] += captures * entries[RateIndex(coordinate)];
            }
        }
    }

    /// <summary>Adds what a white acceleration does over a time t: q·[t³/3, t²/2; t²/2, t].</summary>
    /// <param name="coordinate">The coordinate.</param>
    /// <param name="agility">q: the variance that the rate gains in one capture.</param>
    /// <param name="captures">t.</param>
    public void Disturb(int coordinate, double agility, double captures)
    {
        int position = PositionIndex(coordinate);
        int rate = RateIndex(coordinate);
        double rateVariance = agility * captures;
        Entry(position, position) += rateVariance * captures * captures / 3;
        Entry(position, rate) += rateVariance * captures / 2;
        Entry(rate, position) += rateVariance * captures / 2;
        Entry(rate, rate) += rateVariance;
    }

    /// <summary>Takes in a reading, one row at a time. The reading is used up.</summary>
    public void Update(Reading reading)
    {
        reading.Decorrelate();
        for (int row = 0; row < reading.Rows; row++)
        {
            Update(reading.Weights(row), reading.Values[row], reading.Noise(row, row));
        }
    }

    private static int PositionIndex(int coordinate) => 2 * coordinate;

    private static int RateIndex(int coordinate) => (2 * coordinate) + 1;

    private static int Padded(int size) => (size + Padding - 1) / Padding * Padding;

    /// <summary>Removes some entries, moves the later ones down, and fills the end with zeros.</summary>
    private static void Cut(Span<double> values, int start, int count)
    {
        values[(start + count)..].CopyTo(values[start..]);
        values[^count..].Clear();
    }

    private static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> term)
    {
        for (int i = 0; i < sum.Length; i += Vector<double>.Count)
        {
            Vector<double> part = new Vector<double>(sum[i..]) + (factor * new Vector<double>(term[i..]));
            part.CopyTo(sum[i..]);
        }
    }

    /// <summary>With g = P·hᵀ and s = h·g + r: x += g·(y − h·x)/s and P −= g·gᵀ/s.</summary>
    private void Update(ReadOnlySpan<double> weights, double value, double noiseVariance)
    {
        // Rounding can leave a row with no variance of its own. Such a row adds nothing to the earlier ones.
        if (!(noiseVariance > 0 && double.IsFinite(noiseVariance + value)))
        {
            return;
        }

        Span<double> gain = _gain.AsSpan(0, Padded(Size));
        gain.Clear();
        double surprise = value;
        for (int coordinate = 0; coordinate < Coordinates; coordinate++)
        {
            if (weights[coordinate] != 0)
            {
                AddScaled(gain, weights[coordinate], Row(PositionIndex(coordinate)));
                surprise -= weights[coordinate] * _state[PositionIndex(coordinate)];
            }
        }

        double variance = noiseVariance;
        for (int coordinate = 0; coordinate < Coordinates; coordinate++)
        {
            variance += weights[coordinate] * gain[PositionIndex(coordinate)];
        }

        double precision = 1 / variance;
        AddScaled(_state.AsSpan(0, gain.Length), surprise * precision, gain);
        for (int row = 0; row < Size; row++)
        {
            AddScaled(Row(row), -gain[row] * precision, gain);
        }
    }

    private ref double Entry(int row, int column) => ref _covariance[(row * _stride) + column];

    private Span<double> Row(int row) => _covariance.AsSpan(row * _stride, Padded(Size));

    private void Reserve(int size)
    {
        if (size <= _stride)
        {
            return;
        }

        int stride = Padded(size);
        double[] covariance = new double[stride * stride];
        for (int row = 0; row < Size; row++)
        {
            Row(row).CopyTo(covariance.AsSpan(row * stride));
        }

        Array.Resize(ref _state, stride);
        _gain = new double[stride];
        _covariance = covariance;
        _stride = stride;
    }
}
