using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>
/// Finds elements that hear much less than the others. An element's signal is measured as the power that it shares with
/// the others of its group, Σ|Rₙⱼ|² / ΣRⱼⱼ over j ≠ n, so an unplugged antenna shows even beneath its own noise.
/// </summary>
internal sealed class LevelCheck(int elements)
{
    private const double StandardErrors = 4;

    // A null of coherent paths is filled by a second source, or averages out over this many scenes.
    private const double SourcesThatFillNulls = 1.5;
    private const double ScenesThatFillNulls = 4;

    private readonly double[] _power = new double[elements];
    private readonly double[] _shared = new double[elements];

    // What chance adds to the shared power, and the variance of that.
    private readonly double[] _chance = new double[elements];
    private readonly double[] _chanceVariance = new double[elements];

    // Each element's correlation with the next of its group, summed over the blocks as a number and as a power.
    private readonly Complex[] _neighbourSums = new Complex[elements];
    private double _neighbourPower;

    private long _stretches;
    private long _snapshots;
    private double _sources;

    /// <summary>Takes in one stretch, as the blocks of its groups.</summary>
    public void Add(IReadOnlyList<Block> blocks)
    {
        // Each stretch is scaled to unit power, so that a burst does not outweigh the rest of the recording.
        double unit = blocks.Average(block => block.Powers.Average());
        foreach (Block block in blocks)
        {
            Add(block, unit);
        }

        _stretches++;
        _snapshots += blocks[0].Length;
        _sources += blocks.Average(block => block.Sources);
    }

    public IEnumerable<Finding> Findings(double redundancy)
    {
        if (_stretches == 0)
        {
            return [];
        }

        // Correlations add up in phase while the scene stands still, and in power when it changes.
        double scenes = _stretches * _neighbourPower / _neighbourSums.Sum(sum => sum.MagnitudeSquared());
        bool mayBeStandingWave = _sources / _stretches < SourcesThatFillNulls && scenes < ScenesThatFillNulls;
        return BySharedPower(redundancy, mayBeStandingWave)
            .UnionBy(ByTotalPower(redundancy, mayBeStandingWave), finding => finding.Element);
    }

    private void Add(Block block, double unit)
    {
        double[] powers = [.. block.Covariance.Diagonal().Select(value => value.Real)];
        foreach ((int n, int element) in block.Elements.Index())
        {
            double others = powers.Where((_, j) => j != n).Sum();
            double weight = others > 0 ? block.Length / (unit * others) : 0;
            double shared = 0;
            double chance = 0;
            for (int j = 0; j < block.Size; j++)
            {
                if (j != n)
                {
                    shared += weight * block.Covariance.At(n, j).MagnitudeSquared();
                    chance += weight * powers[n] * powers[j] / (block.Length - 1);
                }
            }

            _power[element] += block.Length * powers[n] / unit;
            _shared[element] += shared;
            _chance[element] += chance;
            _chanceVariance[element] += chance * chance;

            Complex neighbour = block.Covariance.At(n, (n + 1) % block.Size) / unit;
            _neighbourSums[element] += neighbour;
            _neighbourPower += neighbour.MagnitudeSquared();
        }
    }

    private IEnumerable<Finding> BySharedPower(double redundancy, bool mayBeStandingWave)
    {
        double[] levels = [.. _shared.Zip(_chance, (shared, chance) => shared - (redundancy * chance))];
        double[] margins = Array.ConvertAll(_chanceVariance, variance => StandardErrors * redundancy * Math.Sqrt(variance));
        (int[] low, double usual) = LevelOutliers.Find(levels, margins, mayBeStandingWave);
        foreach (int n in low)
        {
            bool hearsSomething = levels[n] > margins[n];
            double level = hearsSomething ? levels[n] : Math.Max(0, levels[n]) + margins[n];
            ReceiverFaultKind kind = hearsSomething ? ReceiverFaultKind.WeakElement : ReceiverFaultKind.DeadElement;
            yield return new Finding(kind, n, Decibels.FromPower(usual / level));
        }
    }

    /// <summary>A channel whose gain is low has less noise too, which shows without any source.</summary>
    private IEnumerable<Finding> ByTotalPower(double redundancy, bool mayBeStandingWave)
    {
        double relativeError = Math.Sqrt(2 * redundancy / _snapshots);
        double[] margins = Array.ConvertAll(_power, power => StandardErrors * relativeError * power);
        (int[] low, double usual) = LevelOutliers.Find(_power, margins, mayBeStandingWave);
        return low.Select(n => new Finding(ReceiverFaultKind.WeakElement, n, Decibels.FromPower(usual / _power[n])));
    }
}
