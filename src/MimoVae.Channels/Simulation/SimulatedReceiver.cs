using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>Records the users' waves as a receiver with the scenario's faults would, from its antennas to its converters.</summary>
/// <param name="scenario">The array and its faults.</param>
/// <param name="random">The stream of the noise.</param>
/// <param name="faultRandom">The stream of whatever only a fault needs.</param>
internal sealed class SimulatedReceiver(Scenario scenario, SeededRandom random, SeededRandom faultRandom)
{
    /// <summary>Which element is noisy belongs to the receiver, so it does not change with the captures' seed.</summary>
    private const int NoiseOrderSeed = 1;

    private readonly SimulatedFaults _faults = scenario.Faults;
    private readonly BandLimit _noiseBand = new(scenario.Faults.NoiseBandwidth);
    private readonly BandLimit _signalBand = new(scenario.Faults.SignalBandwidth);
    private readonly double[] _noiseAmplitudes = SpreadEvenly(scenario.Array.Elements, scenario.Faults.NoiseSpreadDb);

    /// <summary>Records one capture. The gains are K × (lead-in + M).</summary>
    public Capture Record(Direction[] directions, Matrix<Complex> gains, double noiseVariance)
    {
        Direction[] sources = [.. directions, .. _faults.Interferers.Select(interferer => interferer.Direction)];
        Complex[][] waves = [.. gains.ToRowArrays(), .. DrawInterference(gains.ColumnCount)];
        Matrix<Complex> responses = DrawResponses(sources);

        int elements = scenario.Array.Elements;
        int snapshots = scenario.Snapshots;
        var samples = new Complex32[elements * snapshots];
        double deviation = Math.Sqrt(noiseVariance);
        IEnumerable<Complex[]> whiteNoise = _noiseAmplitudes.Select(level => DrawNoise(gains.ColumnCount, deviation * level));
        foreach ((int n, Complex[] received) in scenario.Array.Signal.Noise.Colour(whiteNoise).Index())
        {
            for (int k = 0; k < sources.Length; k++)
            {
                AddWave(received, responses[n, k], waves[k]);
            }

            if (!_faults.DeadElements.Contains(n))
            {
                int first = _faults.LeadIn - _faults.Delays.GetValueOrDefault(n);
                Digitise(n, received.AsSpan(first, snapshots), samples.AsSpan(n * snapshots, snapshots));
            }
        }

        foreach ((int element, int original) in _faults.Duplicates)
        {
            Array.Copy(samples, original * snapshots, samples, element * snapshots, snapshots);
        }

        return new Capture(samples, elements, snapshots);
    }

    /// <summary>Amplitudes whose levels are evenly spread over ± the spread, in a fixed random order.</summary>
    private static double[] SpreadEvenly(int elements, double spreadDb)
    {
        double[] amplitudes = Array.ConvertAll(Generate.LinearSpaced(elements, -spreadDb, spreadDb), Decibels.ToAmplitude);
        new SeededRandom(NoiseOrderSeed).Shuffle(amplitudes.AsSpan());
        return amplitudes;
    }

    private static void AddWave(Complex[] received, Complex response, Complex[] wave)
    {
        for (int m = 0; m < received.Length; m++)
        {
            received[m] += response * wave[m];
        }
    }

    private IEnumerable<Complex[]> DrawInterference(int length)
    {
        foreach ((_, double amplitude) in _faults.Interferers)
        {
            Complex[] wave = _signalBand.Apply(faultRandom.NextComplexNormals(length), faultRandom);
            yield return Array.ConvertAll(wave, sample => amplitude * sample);
        }
    }

    /// <summary>A + E, N × sources, with the rows of weak elements turned down.</summary>
    private Matrix<Complex> DrawResponses(Direction[] sources)
    {
        Matrix<Complex> responses = scenario.Array.SteeringMatrix(sources);
        if (_faults.ResponseErrorPower > 0)
        {
            double deviation = Math.Sqrt(_faults.ResponseErrorPower);
            Complex[] errors = faultRandom.NextComplexNormals(responses.RowCount * responses.ColumnCount);
            responses += deviation * Matrix<Complex>.Build.Dense(responses.RowCount, responses.ColumnCount, errors);
        }

        foreach ((int element, double amplitude) in _faults.WeakElements)
        {
            for (int k = 0; k < sources.Length; k++)
            {
                responses[element, k] *= amplitude;
            }
        }

        return responses;
    }

    private Complex[] DrawNoise(int length, double deviation)
    {
        Complex[] noise = _noiseBand.Apply(random.NextComplexNormals(length), faultRandom);
        for (int m = 0; m < noise.Length; m++)
        {
            noise[m] *= deviation;
        }

        return noise;
    }

    /// <summary>The mixer's imbalance, then the converter's offset, then its limits.</summary>
    private void Digitise(int element, ReadOnlySpan<Complex> received, Span<Complex32> samples)
    {
        Complex offset = (_faults.DcOffsets?[element] ?? 0) + (scenario.Array.Calibration?.Offsets?[element] ?? 0);
        double limit = _faults.ClippingLevel;
        for (int m = 0; m < samples.Length; m++)
        {
            double inPhase = received[m].Real;
            double quadrature = _faults.QuadratureResponse is { } response
                ? (response * received[m]).Imaginary
                : received[m].Imaginary;
            inPhase = Math.Clamp(inPhase + offset.Real, -limit, limit);
            quadrature = Math.Clamp(quadrature + offset.Imaginary, -limit, limit);
            samples[m] = new Complex32((float)inPhase, (float)quadrature);
        }
    }
}
