using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>Chooses the stretches of a recording that are analysed: all of its beginning, and a thin, even sample of the rest.</summary>
internal sealed class BlockSampler
{
    private const int BeginningSamples = 1 << 16;
    private const int FewestBeginningSnapshots = 1024;
    private const int LaterOneIn = 512;
    private const int LongestStretch = 4096;
    private const int ShortestStretch = 16;
    private const int SnapshotsPerElement = 2;

    /// <summary>Joining shorter captures makes too many seams to judge anything in time.</summary>
    private const int ShortestInTimeOrder = 8;

    private readonly int _elements;
    private readonly int _beginning;
    private readonly int _shortest;
    private readonly int _longest;
    private readonly List<Capture> _pool = [];
    private long _seen;
    private long _taken;

    public BlockSampler(int elements, int groupSize)
    {
        _elements = elements;
        _beginning = Math.Max(FewestBeginningSnapshots, BeginningSamples / elements);
        _shortest = Math.Max(ShortestStretch, SnapshotsPerElement * groupSize);
        _longest = Math.Min(LongestStretch, _beginning);
    }

    private bool WantsMore => _taken < _beginning + (_seen / LaterOneIn);

    /// <summary>The stretches that this capture completes.</summary>
    public IReadOnlyList<Stretch> Take(Capture capture) => capture.Snapshots < _shortest ? Pool(capture) : Cut(capture);

    private Stretch[] Pool(Capture capture)
    {
        _seen += capture.Snapshots;
        if (!WantsMore)
        {
            return [];
        }

        // A copy, since the tool reads the next captures into the same memory.
        _pool.Add(new Capture(capture.Elements, capture.Snapshots, capture.Samples));
        int length = _pool.Sum(pooled => pooled.Snapshots);
        if (length < _shortest)
        {
            return [];
        }

        Complex32[][] rows = Rows(n => [.. _pool.SelectMany(pooled => pooled.Row(n).ToArray())]);
        bool isInTimeOrder = _pool.All(pooled => pooled.Snapshots >= ShortestInTimeOrder);
        _pool.Clear();
        _taken += length;
        return [new Stretch(rows, isInTimeOrder)];
    }

    private List<Stretch> Cut(Capture capture)
    {
        int parts = (capture.Snapshots + _longest - 1) / _longest;
        int length = capture.Snapshots / parts;
        List<Stretch> stretches = [];
        for (int part = 0; part < parts; part++)
        {
            _seen += length;
            if (WantsMore)
            {
                int start = part * length;
                stretches.Add(new Stretch(Rows(n => capture.Row(n).Slice(start, length).ToArray()), IsInTimeOrder: true));
                _taken += length;
            }
        }

        return stretches;
    }

    private Complex32[][] Rows(Func<int, Complex32[]> row) => [.. Enumerable.Range(0, _elements).Select(row)];
}
