using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Measures the power at each delay, summed over the elements. Holes in the comb would spread every path over all
/// delays, so they are first filled from the delays that stand out. An instance belongs to one thread.
/// </summary>
internal sealed class DelayProfile
{
    /// <summary>The window ends on this pedestal, because a filled hole is divided by it.</summary>
    private const double Pedestal = 0.05;

    /// <summary>A delay with this many times the power of the quiet ones passes by half.</summary>
    private const float HalfPassLevel = 4;

    /// <summary>
    /// The rounds that fill a few holes. A round removes only the pilots' share of the error, so more holes take more.
    /// </summary>
    private const double FewestRounds = 6;
    private const double MostRounds = 60;

    private readonly MapGrid _grid;
    private readonly MapKernels _kernels;
    private readonly int _rounds;
    private readonly float[] _window;
    private readonly float[] _gates;
    private readonly ComplexRows _windowed;
    private readonly ComplexRows _delays;

    public DelayProfile(MapGrid grid, MapKernels kernels)
    {
        double density = (double)grid.Comb.Pilots / grid.Comb.Teeth;
        _grid = grid;
        _kernels = kernels;
        _rounds = grid.Comb.Holes.Length == 0
            ? 0
            : (int)Math.Ceiling(Math.Min(MostRounds, FewestRounds / (density * density)));
        _window = [.. grid.ToothPlaces.Select(place => (float)(Pedestal + Weighting.Taper(place, strength: 1)))];
        _gates = new float[grid.Delays];
        _windowed = grid.NewPilots();
        _delays = new ComplexRows(grid.Delays, grid.Elements);
        Powers = new float[grid.Delays];
    }

    /// <summary>The result of <see cref="Measure"/> for each row of a map, in no particular unit.</summary>
    public float[] Powers { get; }

    /// <summary>Measures a channel, [teeth, elements], whose holes are filled.</summary>
    public void Measure(in ComplexRows channel)
    {
        _kernels.Weigh(channel, _window, columns: [], _windowed);
        _kernels.Fft(_grid.Fft, _windowed, _delays, inverse: true);
        for (int delay = 0; delay < Powers.Length; delay++)
        {
            Powers[delay] = (float)_kernels.Energy(_delays.Slice(delay, 1));
        }
    }

    /// <summary>Fills the holes of a channel, [teeth, elements], by alternating between delay and frequency.</summary>
    public void FillHoles(in ComplexRows channel)
    {
        for (int round = 0; round < _rounds; round++)
        {
            Measure(channel);
            SetGates();
            _kernels.Weigh(_delays, _gates, columns: [], _delays);
            _kernels.Fft(_grid.Fft, _delays, _windowed, inverse: false);
            foreach (int hole in _grid.Comb.Holes)
            {
                float scale = 1 / (_window[hole] * _grid.Delays);
                _kernels.Weigh(_windowed.Slice(hole, 1), [scale], columns: [], channel.Slice(hole, 1));
            }
        }
    }

    private void SetGates()
    {
        // The harmonic mean follows the quiet delays, however strong the others are.
        TensorPrimitives.Max(Powers, 1e-20f, Powers);
        TensorPrimitives.Reciprocal(Powers, _gates);
        float halfPass = HalfPassLevel / TensorPrimitives.Average<float>(_gates);
        for (int delay = 0; delay < _gates.Length; delay++)
        {
            float ratio = halfPass / Powers[delay];
            _gates[delay] = 1 / (1 + (ratio * ratio));
        }
    }
}
