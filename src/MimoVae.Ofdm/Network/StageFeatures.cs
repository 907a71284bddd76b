using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Computes the power maps that a stage looks at, as <see cref="NetworkShape"/> lists them. An instance belongs to one
/// thread.
/// </summary>
internal sealed class StageFeatures(NetworkWeights weights, MapTransform transform)
{
    private readonly MapGrid _grid = transform.Grid;
    private readonly MapKernels _kernels = transform.Kernels;
    private readonly int _fold = NetworkShape.Fold(transform.Grid);
    private readonly float _perNoise = (float)(1 / transform.Grid.EntryNoise);
    private readonly Weighting _window = NetworkShape.Window(transform.Grid);
    private readonly FloatRows _first = weights.Layout.NewChannels(
        NetworkShape.FirstFeatures * NetworkShape.Fold(transform.Grid));
    private readonly FloatRows _later = weights.Layout.NewChannels(
        NetworkShape.LaterFeatures * NetworkShape.Fold(transform.Grid));
    private readonly ComplexRows _windowed = transform.Grid.NewMap();
    private readonly float[] _powers = new float[transform.Grid.Entries];
    private readonly float[] _byDelay = new float[FloatRows.Pad(transform.Grid.Delays)];
    private readonly float[] _byBeam = new float[transform.Grid.Columns];

    /// <summary>The first stage's features, for the pilots and their map.</summary>
    public FloatRows OfPilots(in ComplexRows pilots, in ComplexRows map)
    {
        _kernels.Power(map, _perNoise, _powers);
        MeasureMeans();
        Store(_first, feature: 0);

        float snr = Math.Max(NetworkShape.LeastSnr, (float)(_kernels.Energy(pilots) / _grid.Samples) - 1);
        TensorPrimitives.Multiply(weights.Site, snr, _powers);
        Store(_first, feature: 1);

        transform.Analyse(pilots, _window, _windowed);
        _kernels.Power(_windowed, _perNoise, _powers);
        Store(_first, feature: 2);

        ToLevels(_byDelay);
        for (int delay = 0; delay < _grid.Delays; delay++)
        {
            Row(delay).Fill(_byDelay[delay]);
        }

        weights.Layout.Fold(_kernels, _powers, _first, 3 * _fold);

        ToLevels(_byBeam);
        for (int delay = 0; delay < _grid.Delays; delay++)
        {
            _byBeam.CopyTo(Row(delay));
        }

        weights.Layout.Fold(_kernels, _powers, _first, 4 * _fold);
        return _first;
    }

    /// <summary>A later stage's features, for the gains so far and the map of their residual.</summary>
    public FloatRows OfGains(in ComplexRows gains, in ComplexRows change)
    {
        _kernels.PowerOfSum(gains, change, _perNoise, _powers);
        Store(_later, feature: 0);
        _kernels.Power(change, _perNoise, _powers);
        Store(_later, feature: 1);
        _kernels.Power(gains, _perNoise, _powers);
        Store(_later, feature: 2);
        return _later;
    }

    private Span<float> Row(int delay) => _powers.AsSpan(delay * _grid.Columns, _grid.Columns);

    private void MeasureMeans()
    {
        Array.Clear(_byDelay);
        Array.Clear(_byBeam);
        for (int delay = 0; delay < _grid.Delays; delay++)
        {
            _byDelay[delay] = TensorPrimitives.Sum(Row(delay)) / _grid.Beams.Beams;
            TensorPrimitives.Add(_byBeam, Row(delay), _byBeam);
        }

        TensorPrimitives.Divide(_byBeam, _grid.Delays, _byBeam);
    }

    private void Store(FloatRows channels, int feature)
    {
        ToLevels(_powers);
        weights.Layout.Fold(_kernels, _powers, channels, feature * _fold);
    }

    private void ToLevels(Span<float> powers) => _kernels.LogOfOnePlus(powers, NetworkShape.FeatureScale);
}
