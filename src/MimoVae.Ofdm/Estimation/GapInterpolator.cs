using System.Numerics;
using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Predicts the channel on subcarriers without a pilot: Wiener's filter on the nearest denoised pilots, with the
/// correlation across frequency that this capture's own delay profile gives. An instance belongs to one thread.
/// </summary>
internal sealed class GapInterpolator
{
    private const int MostNeighbours = 16;

    /// <summary>The denoised pilots' error resembles a channel, so only this share of it acts as white noise.</summary>
    private const double WhiteShare = 0.1;

    /// <summary>
    /// The least loading of the correlation matrix, which keeps single precision from being amplified.
    /// </summary>
    private const double LeastLoading = 1e-6;

    private readonly MapGrid _grid;
    private readonly MapKernels _kernels;
    private readonly DelayProfile _profile;
    private readonly int _neighbours;

    /// <summary>exp(−j·2π·k/length), for a length of one delay period in subcarriers times rows of a map.</summary>
    private readonly Complex[] _phasors;

    /// <summary>E[H(f + lag) · conj(H(f))] over the channel's power, for each lag in subcarriers.</summary>
    private readonly Complex[] _correlations;

    /// <summary>The channel without the receiver's gains: on every tooth, and on the pilots alone.</summary>
    private readonly ComplexRows _onTeeth;
    private readonly ComplexRows _onPilots;

    private readonly SmallMatrix _inverse;
    private readonly SmallMatrix _weights;

    /// <summary>The first of the pilots for which <see cref="_inverse"/> holds; −1 if it holds for none.</summary>
    private int _invertedFirst;
    private double _loading;

    public GapInterpolator(MapGrid grid, MapKernels kernels, DelayProfile profile)
    {
        OfdmGrid subcarriers = grid.Comb.Grid;
        int length = grid.Delays * subcarriers.PilotStep;
        _grid = grid;
        _kernels = kernels;
        _profile = profile;
        _neighbours = Math.Min(MostNeighbours, grid.Comb.Pilots);
        _phasors =
            [.. Enumerable.Range(0, length).Select(k => Complex.FromPolarCoordinates(1, -Math.Tau * k / length))];
        _onTeeth = grid.NewPilots();
        _onPilots = new ComplexRows(grid.Comb.Pilots, grid.Elements);
        _inverse = new SmallMatrix(_neighbours);
        _weights = new SmallMatrix(_neighbours, 1);
        Gaps = [.. Enumerable.Range(0, subcarriers.Subcarriers).Except(subcarriers.Pilots).Select(Locate)];

        // The profile knows nothing of lags beyond the pilots' span.
        int longestLag = Gaps.Select(LongestLag).DefaultIfEmpty().Max();
        _correlations = new Complex[Math.Min(longestLag + 1, grid.Comb.Teeth * subcarriers.PilotStep)];
    }

    /// <summary>The subcarriers without a pilot, in rising order.</summary>
    public Gap[] Gaps { get; }

    private ReadOnlySpan<int> Pilots => _grid.Comb.Grid.PilotSpan;

    /// <summary>Takes the denoised pilots, [teeth, elements], and their error's share of their power.</summary>
    public void Prepare(in ComplexRows estimate, double errorShare)
    {
        _kernels.Weigh(estimate, _grid.Comb.InverseGains, columns: [], _onTeeth);
        for (int pilot = 0; pilot < _onPilots.Rows; pilot++)
        {
            _onTeeth.Slice(_grid.Comb.Tooth[pilot], 1).CopyTo(_onPilots.Slice(pilot, 1));
        }

        _profile.FillHoles(_onTeeth);
        _profile.Measure(_onTeeth);
        SetCorrelations(_profile.Powers);
        _loading = LeastLoading + (WhiteShare * Math.Min(1, errorShare));
        _invertedFirst = -1;
    }

    /// <summary>
    /// Writes a gap's channel without the receiver's gain, and returns the share of its power that cannot be predicted.
    /// </summary>
    public double Predict(Gap gap, in ComplexRows vector)
    {
        ReadOnlySpan<int> neighbours = Pilots.Slice(gap.FirstNeighbour, _neighbours);
        Invert(gap.FirstNeighbour);

        // weights = r · R⁻¹, where r holds the correlations between the gap and its neighbours.
        for (int column = 0; column < _neighbours; column++)
        {
            _weights[column] = 0;
        }

        for (int row = 0; row < _neighbours; row++)
        {
            Complex correlation = Correlation(gap.Subcarrier - neighbours[row]);
            for (int column = 0; column < _neighbours; column++)
            {
                _weights[column] += correlation * _inverse[row, column];
            }
        }

        double predicted = 0;
        for (int column = 0; column < _neighbours; column++)
        {
            predicted += SmallMatrix.RealDot(_weights[column], Correlation(gap.Subcarrier - neighbours[column]));
        }

        _kernels.Shared.Combine(_onPilots.Slice(gap.FirstNeighbour, _neighbours), _weights, vector);
        return Math.Clamp(1 - predicted, 0, 1);
    }

    private Gap Locate(int subcarrier)
    {
        int above = ~Pilots.BinarySearch(subcarrier);
        bool lowerIsNearer =
            above == Pilots.Length || (above > 0 && subcarrier - Pilots[above - 1] <= Pilots[above] - subcarrier);
        int nearest = lowerIsNearer ? above - 1 : above;
        int first = Math.Clamp(above - (_neighbours / 2), 0, Pilots.Length - _neighbours);
        Complex factor = _grid.Comb.Gains[_grid.Comb.Tooth[nearest]]
            * Complex.Conjugate(_grid.Comb.Turn(subcarrier, nearest));
        return new Gap(subcarrier, first, factor);
    }

    private int LongestLag(Gap gap) =>
        Math.Max(gap.Subcarrier, Pilots[gap.FirstNeighbour + _neighbours - 1])
        - Math.Min(gap.Subcarrier, Pilots[gap.FirstNeighbour]);

    private void SetCorrelations(ReadOnlySpan<float> powers)
    {
        double total = double.Epsilon + TensorPrimitives.Sum(powers);
        for (int lag = 0; lag < _correlations.Length; lag++)
        {
            Complex sum = Complex.Zero;
            int phase = 0;
            foreach (float power in powers)
            {
                sum += _phasors[phase] * power;
                phase += lag;
                phase -= phase >= _phasors.Length ? _phasors.Length : 0;
            }

            _correlations[lag] = sum / total;
        }
    }

    private Complex Correlation(int lag) => Math.Abs(lag) >= _correlations.Length ? Complex.Zero
        : lag >= 0 ? _correlations[lag]
        : Complex.Conjugate(_correlations[-lag]);

    /// <summary>
    /// Inverts the neighbours' correlation matrix, unless the last neighbours had the same pattern, as on a comb.
    /// </summary>
    private void Invert(int first)
    {
        ReadOnlySpan<int> neighbours = Pilots.Slice(first, _neighbours);
        bool isSame = _invertedFirst >= 0;
        for (int i = 1; i < _neighbours && isSame; i++)
        {
            isSame = neighbours[i] - neighbours[0] == Pilots[_invertedFirst + i] - Pilots[_invertedFirst];
        }

        if (isSame)
        {
            return;
        }

        for (int row = 0; row < _neighbours; row++)
        {
            for (int column = 0; column < _neighbours; column++)
            {
                _inverse[row, column] = Correlation(neighbours[row] - neighbours[column]);
            }
        }

        _inverse.AddToDiagonal(_loading);
        _inverse.Invert(floor: _loading);
        _invertedFirst = first;
    }

    /// <summary>A subcarrier without a pilot.</summary>
    /// <param name="Subcarrier">Its number.</param>
    /// <param name="FirstNeighbour">The first of the pilots that predict it.</param>
    /// <param name="Factor">
    /// What turns a prediction into the channel: the nearest pilot's gain, and the turn undone.
    /// </param>
    internal readonly record struct Gap(int Subcarrier, int FirstNeighbour, Complex Factor);
}
