using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>
/// Finds elements whose cross-correlation with a reference element peaks at another lag than most elements' does.
/// It tries several references, since one may be dead, and those that show a delay must agree.
/// </summary>
internal sealed class DelayCheck(int size)
{
    private const int MostReferences = 3;

    /// <summary>A delay counts if it leaves the correlation less than this share of its power.</summary>
    private const double PeakContrast = 0.4;

    private readonly int[] _references = [.. Enumerable.Range(0, MostReferences).Select(i => i * size / MostReferences).Distinct()];

    /// <summary>Σ over the blocks of |correlation|², in units of its mean in white noise: reference × element × lag.</summary>
    private double[][][] _scores = [];
    private int _reach;
    private int _blocks;

    public void Add(Block block)
    {
        if (_blocks == 0)
        {
            _reach = block.Length / 2;
            _scores = Array.ConvertAll(_references, _ => Array.ConvertAll(block.Rows, _ => new double[(2 * _reach) + 1]));
        }

        // Sums over different numbers of blocks could not be compared between lags.
        if (block.Length / 2 < _reach)
        {
            return;
        }

        _blocks++;
        var correlations = new CrossCorrelations(block.Rows, _reach);
        for (int r = 0; r < _references.Length; r++)
        {
            for (int n = 0; n < size; n++)
            {
                ReadOnlySpan<Complex> correlation = correlations.Between(n, _references[r]);
                for (int lag = -_reach; lag <= _reach; lag++)
                {
                    int overlap = block.Length - Math.Abs(lag);
                    _scores[r][n][_reach + lag] += correlation[_reach + lag].MagnitudeSquared() / overlap;
                }
            }
        }
    }

    public IEnumerable<Finding> Findings()
    {
        if (_blocks == 0)
        {
            yield break;
        }

        int?[][] verdicts = [.. Enumerable.Range(0, _references.Length).Select(Delays)];
        for (int n = 0; n < size; n++)
        {
            int[] delays = [.. verdicts.Select(verdict => verdict[n]).OfType<int>().Distinct()];
            if (delays is [var agreed and not 0])
            {
                yield return new Finding(ReceiverFaultKind.LateElement, n, agreed);
            }
        }
    }

    /// <summary>Each element's delay as one reference shows it; null where it shows none.</summary>
    private int?[] Delays(int reference)
    {
        double[] own = _scores[reference][_references[reference]];
        int?[] lags = Array.ConvertAll(_scores[reference], cross => Delay(cross, own));
        int[] known = [.. lags.OfType<int>().Order()];
        if (known.Length < 2)
        {
            return new int?[size];
        }

        // Most elements are taken to be on time. Of two sets of one size, the earlier is.
        int usual = known.CountBy(lag => lag).MaxBy(set => set.Value).Key;
        return Array.ConvertAll(lags, lag => lag - usual);
    }

    private int? Delay(double[] cross, double[] own)
    {
        int half = _reach / 2;
        int lag = Enumerable.Range(-half, (2 * half) + 1).MaxBy(candidate => cross[_reach + candidate]);
        double floor = Math.Max(_blocks, cross.Average());
        double peak = cross[_reach + lag];
        if (peak <= floor * Chance.Limit(_blocks) / _blocks)
        {
            return null;
        }

        // Tones from several directions also peak off zero, but they correlate with themselves at half that lag or more.
        int halfLag = (Math.Abs(lag) + 1) / 2;
        double rival = Math.Max(cross[_reach], own[(_reach + halfLag)..].Max());
        return rival - floor < PeakContrast * (peak - floor) ? lag : 0;
    }
}
