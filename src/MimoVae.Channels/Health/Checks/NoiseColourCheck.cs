using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>
/// Measures the noise's autocorrelation ρ in a block's quietest components. No source reaches those, so a narrow signal
/// in white noise does not count.
/// </summary>
internal sealed class NoiseColourCheck(int size)
{
    private const int LongestLag = 64;
    private const int SnapshotsPerLag = 4;
    private const int MostComponents = 4;

    /// <summary>This widens standard errors by 22%. A radio's usual filter, which passes 80% of the band, stays below it.</summary>
    private const double SmallestRedundancy = 1.5;

    private readonly Complex[] _products = new Complex[LongestLag + 1];
    private readonly double[] _pairs = new double[LongestLag + 1];

    public void Add(Block block)
    {
        if (!block.HasNoise)
        {
            return;
        }

        int end = block.Sources + block.NoiseComponents;
        int count = Math.Clamp(block.NoiseComponents / 2, 1, MostComponents);
        int reach = Math.Min(LongestLag, block.Length / SnapshotsPerLag);
        for (int component = end - count; component < end; component++)
        {
            Complex[] noise = block.OverTime(component);
            for (int lag = 1; lag <= reach; lag++)
            {
                _products[lag] += Series.Inner(noise.AsSpan(lag), noise) / block.Powers[component];
                _pairs[lag] += noise.Length - lag;
            }
        }
    }

    /// <summary>The number of snapshots that are worth one: Σ|ρ(lag)|² over all lags, less what chance adds to it.</summary>
    public double Redundancy() => 1 + (2 * Math.Max(0, Lags().Sum(lag => (Score(lag) - 1) / _pairs[lag])));

    public IEnumerable<Finding> Findings()
    {
        double redundancy = Redundancy();
        bool isCertain = Lags().Any(lag => Score(lag) > Chance.Limit(1));
        return isCertain && redundancy >= SmallestRedundancy
            ? Enumerable.Range(0, size).Select(n => new Finding(ReceiverFaultKind.CorrelatedNoise, n, redundancy))
            : [];
    }

    private IEnumerable<int> Lags() => Enumerable.Range(1, LongestLag).Where(lag => _pairs[lag] > 0);

    /// <summary>|ρ|² in units of its mean in white noise.</summary>
    private double Score(int lag) => _products[lag].MagnitudeSquared() / _pairs[lag];
}
