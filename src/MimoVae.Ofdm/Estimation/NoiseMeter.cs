using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Measures one capture's noise variance in the empty part of its angle-delay map. A strong channel needs a window to
/// keep its side lobes out of that part, and a window costs precision, so the window grows with the SNR. An instance
/// belongs to one thread.
/// </summary>
internal sealed class NoiseMeter(MapTransform transform, DelayProfile profile)
{
    /// <summary>Single precision cannot show noise below this share of the pilots' power.</summary>
    public const double LeastShare = 1e-7;

    /// <summary>An entry with more than this many times the noise's power is left out.</summary>
    private const double Cutoff = 2.5;

    /// <summary>
    /// The window's strength is 0 up to this SNR, and grows by 1 for each <see cref="DecibelsPerStrength"/>.
    /// </summary>
    private const double UntaperedSnrDb = -3;
    private const double DecibelsPerStrength = 18;
    private const double StrongestTaper = 2.5;

    /// <summary>The map is measured again only for a window that is this much stronger.</summary>
    private const double LeastStrengthening = 0.15;

    /// <summary>
    /// A delay is quiet if the rows within this reach exceed the noise by less than so many standard deviations.
    /// </summary>
    private const int QuietReach = 3;
    private const double QuietDeviations = 2.5;

    /// <summary>Fewer quiet delays than this share would be too small a sample.</summary>
    private const double LeastQuietShare = 0.2;

    private const int MostIterations = 50;
    private const double Tolerance = 0.002;

    /// <summary>The mean of a unit exponential variable that is below the cutoff.</summary>
    private static readonly double s_truncatedMean = 1 - (Cutoff / double.ExpM1(Cutoff));

    private readonly MapGrid _grid = transform.Grid;
    private readonly ComplexRows _channel = transform.Grid.NewPilots();
    private readonly ComplexRows _map = transform.Grid.NewMap();
    private readonly Weighting _window = new(transform.Grid);
    private readonly float[] _powers = new float[transform.Grid.Entries];
    private readonly float[] _quiet = new float[transform.Grid.Entries];
    private readonly double[] _delayMeans = new double[transform.Grid.Delays];

    /// <summary>
    /// The map of the last <see cref="Measure"/>. Noise alone would give its variance in every entry.
    /// </summary>
    public ReadOnlySpan<float> Powers => _powers;

    /// <summary>The noise variance of pilots, [teeth, elements].</summary>
    public double Measure(in ComplexRows pilots)
    {
        double power = transform.Kernels.Energy(pilots) / _grid.Samples;
        transform.Kernels.Weigh(pilots, _grid.Comb.InverseGains, columns: [], _channel);
        profile.FillHoles(_channel);

        double noise = power;
        double wanted = 0;
        double strength;
        do
        {
            strength = wanted;
            transform.Analyse(_channel, SetWindow(strength), _map);
            transform.Kernels.Power(_map, (float)(1 / WindowNoiseGain()), _powers);
            noise = Floor(_powers, Math.Min(noise, MeanOf(_powers)), LeastShare * power);
            double snrDb = 10 * Math.Log10(Math.Max((power / noise) - 1, double.Epsilon));
            wanted = Math.Clamp((snrDb - UntaperedSnrDb) / DecibelsPerStrength, 0, StrongestTaper);
        }
        while (wanted > strength + LeastStrengthening);

        // Weak rays hide below the cutoff near the strong ones, so the quiet delays alone give a truer level.
        ReadOnlySpan<float> quiet = QuietDelays(noise);
        return quiet.Length >= LeastQuietShare * _powers.Length ? Floor(quiet, noise, LeastShare * power) : noise;
    }

    /// <summary>The mean of the entries below a limit, the padding left out; 0 if there are none.</summary>
    private static double MeanBelow(ReadOnlySpan<float> powers, float limit)
    {
        Vector<float> sums = default;
        Vector<int> counts = default;
        foreach (Vector<float> power in MemoryMarshal.Cast<float, Vector<float>>(powers))
        {
            Vector<int> counted = Vector.LessThan(power, new Vector<float>(limit))
                & Vector.GreaterThan(power, Vector<float>.Zero);
            sums += Vector.ConditionalSelect(counted, power, Vector<float>.Zero);
            counts -= counted;
        }

        return Vector.Sum(sums) / Math.Max(1, Vector.Sum(counts));
    }

    /// <summary>The mean of some rows of a map, the padding left out.</summary>
    private double MeanOf(ReadOnlySpan<float> rows) =>
        (double)TensorPrimitives.Sum(rows) * _grid.Columns / _grid.Beams.Beams / rows.Length;

    /// <summary>The rows of the map around which the mean power is no more than noise would give.</summary>
    private ReadOnlySpan<float> QuietDelays(double noise)
    {
        int columns = _grid.Columns;
        for (int delay = 0; delay < _delayMeans.Length; delay++)
        {
            _delayMeans[delay] = MeanOf(_powers.AsSpan(delay * columns, columns));
        }

        // The neighbourhood holds about QuietReach independent values for each element.
        double limit = noise * (1 + (QuietDeviations / Math.Sqrt(QuietReach * _grid.Elements)));
        int length = 0;
        for (int delay = 0; delay < _delayMeans.Length; delay++)
        {
            double sum = 0;
            for (int other = delay - QuietReach; other <= delay + QuietReach; other++)
            {
                sum += _delayMeans[(other + _delayMeans.Length) % _delayMeans.Length];
            }

            if (sum < limit * ((2 * QuietReach) + 1))
            {
                _powers.AsSpan(delay * columns, columns).CopyTo(_quiet.AsSpan(length));
                length += columns;
            }
        }

        return _quiet.AsSpan(0, length);
    }

    private Weighting SetWindow(double strength)
    {
        for (int tooth = 0; tooth < _window.Teeth.Length; tooth++)
        {
            _window.Teeth[tooth] = (float)Weighting.Taper(_grid.ToothPlaces[tooth], strength);
        }

        for (int element = 0; element < _grid.Elements; element++)
        {
            (double x, double y) = _grid.ElementPlaces[element];
            _window.Elements[element] = (float)(Weighting.Taper(x, strength) * Weighting.Taper(y, strength));
        }

        return _window;
    }

    /// <summary>The power that unit noise on the pilots gives an entry of the windowed map.</summary>
    private double WindowNoiseGain()
    {
        double overTeeth = 0;
        for (int tooth = 0; tooth < _window.Teeth.Length; tooth++)
        {
            double weight = _window.Teeth[tooth] * _grid.Comb.InverseGains[tooth];
            overTeeth += weight * weight;
        }

        double overElements = 0;
        for (int element = 0; element < _grid.Elements; element++)
        {
            overElements += _window.Elements[element] * _window.Elements[element] * _grid.Beams.ElementShares[element];
        }

        return _grid.Beams.NoiseGain * overElements * overTeeth / _grid.Delays;
    }

    /// <summary>
    /// The level whose entries below the cutoff have the mean that noise of that level would give them.
    /// </summary>
    private static double Floor(ReadOnlySpan<float> powers, double start, double least)
    {
        double level = start;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double previous = level;
            level = Math.Max(least, MeanBelow(powers, (float)(Cutoff * level)) / s_truncatedMean);
            if (Math.Abs(level - previous) <= Tolerance * level)
            {
                break;
            }
        }

        return level;
    }
}
