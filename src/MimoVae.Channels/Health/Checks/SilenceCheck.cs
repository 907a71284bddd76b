namespace MimoVae.Channels;

/// <summary>Finds elements that record zeros or one constant, throughout a recording or in some of its captures.</summary>
internal sealed class SilenceCheck(int elements)
{
    /// <summary>In a shorter capture, a weak signal can stay on one level of the converter by chance.</summary>
    private const int ShortestJudgedAlone = 16;

    private const long SignBits = (1L << 31) | (1L << 63);

    /// <summary>The bits of a zero sample, whose I and Q may each have either sign.</summary>
    private static readonly long[] Zeros = [0, 1L << 31, 1L << 63, SignBits];

    private readonly long[] _stuckCaptures = new long[elements];
    private readonly long[] _firstSamples = new long[elements];
    private readonly bool[] _hasVaried = new bool[elements];
    private readonly bool[] _isStuck = new bool[elements];
    private long _captures;

    /// <summary>Whether the samples were divided by those of one element, which is then the same throughout.</summary>
    public bool HasReferenceElement =>
        Enumerable.Range(0, elements).Any(n => !_hasVaried[n] && _firstSamples[n] != 0 && _stuckCaptures[n] == 0);

    public void Add(Capture capture)
    {
        for (int n = 0; n < elements; n++)
        {
            ReadOnlySpan<long> row = capture.RowBits(n);

            // On a sound receiver the first and the last sample settle it.
            bool isZero = (row[0] & ~SignBits) == 0 && !row.ContainsAnyExcept(Zeros);
            long first = isZero ? 0 : row[0];
            _isStuck[n] = isZero || (row[^1] == first && !row.ContainsAnyExcept(first));
            if (_captures == 0)
            {
                _firstSamples[n] = first;
            }

            _hasVaried[n] |= !_isStuck[n] || first != _firstSamples[n];
        }

        _captures++;

        // A steady wave without noise holds every element still.
        if (capture.Snapshots >= ShortestJudgedAlone && _isStuck.Contains(true) && _isStuck.Contains(false))
        {
            for (int n = 0; n < elements; n++)
            {
                _stuckCaptures[n] += _isStuck[n] ? 1 : 0;
            }
        }
    }

    public IEnumerable<Finding> Findings()
    {
        for (int n = 0; n < elements; n++)
        {
            bool isAlwaysZero = !_hasVaried[n] && _firstSamples[n] == 0;
            double share = isAlwaysZero ? 1 : (double)_stuckCaptures[n] / _captures;
            if (share > 0)
            {
                yield return new Finding(ReceiverFaultKind.SilentElement, n, share);
            }
        }
    }
}
