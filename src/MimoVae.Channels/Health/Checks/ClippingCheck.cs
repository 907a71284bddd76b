using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>
/// Finds I or Q values that pile up at their extreme. It compares the extreme with the next value inward, so it needs no
/// full scale, and tones and digital symbols, which repeat all their values alike, do not mislead it.
/// </summary>
internal sealed class ClippingCheck(int elements)
{
    // A rail is one extreme of I or Q. The low rails see the values negated, so that every rail seeks a maximum.
    private const int HighI = 0;
    private const int LowI = 1;
    private const int HighQ = 2;
    private const int LowQ = 3;
    private const int RailsPerElement = 4;

    /// <summary>Less clipping than this leaves its products more than 40 dB down.</summary>
    private const double SmallestShare = 0.001;

    /// <summary>A quantised sine stays at most 2.4 times as long on its top level as on the next.</summary>
    private const int PileRatio = 4;

    /// <summary>Keeps the chance repeats of a coarse converter's top level from counting.</summary>
    private const int PileMargin = 8;

    private readonly Rail[] _rails = [.. Enumerable.Repeat(new Rail(), RailsPerElement * elements)];
    private long _snapshots;

    public void Add(Capture capture)
    {
        _snapshots += capture.Snapshots;
        for (int n = 0; n < elements; n++)
        {
            Span<Rail> rails = _rails.AsSpan(RailsPerElement * n, RailsPerElement);
            if (MayReach(capture.Row(n), rails))
            {
                Count(capture.Row(n), rails);
            }
        }
    }

    public IEnumerable<Finding> Findings()
    {
        // In a short recording, only the rails of all elements together give enough evidence.
        bool allClip = 2 * _rails.Count(rail => rail.IsPiled(margin: 0)) >= _rails.Length
            && _rails.Sum(rail => rail.TopRepeats) > PileMargin;
        int margin = allClip ? 0 : PileMargin;

        // One pile alone is what a recording has whose phases are relative to one of its samples.
        if (_rails.Count(rail => rail.IsPiled(margin)) < 2)
        {
            yield break;
        }

        foreach ((int element, Rail[] rails) in _rails.Chunk(RailsPerElement).Index())
        {
            long clipped = rails.Where(rail => rail.IsPiled(margin)).Sum(rail => rail.TopRepeats + 1);
            double share = clipped / (2.0 * _snapshots);
            if (share >= SmallestShare)
            {
                yield return new Finding(ReceiverFaultKind.Clipping, element, share);
            }
        }
    }

    /// <summary>A quick test in SIMD. Soon after a recording begins, hardly any row comes near its extremes.</summary>
    private static bool MayReach(ReadOnlySpan<Complex32> row, ReadOnlySpan<Rail> rails)
    {
        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(row);
        if (parts.Length < Vector<float>.Count)
        {
            return true;
        }

        // The last vector overlaps the one before it, unless the row is a whole number of vectors.
        var highest = new Vector<float>(parts[^Vector<float>.Count..]);
        Vector<float> lowest = highest;
        foreach (Vector<float> values in MemoryMarshal.Cast<float, Vector<float>>(parts))
        {
            highest = Vector.MaxNative(highest, values);
            lowest = Vector.MinNative(lowest, values);
        }

        var high = new Vector<float>(float.MinNative(rails[HighI].Next, rails[HighQ].Next));
        var low = new Vector<float>(-float.MinNative(rails[LowI].Next, rails[LowQ].Next));
        return Vector.GreaterThanOrEqualAny(highest, high) || Vector.LessThanOrEqualAny(lowest, low);
    }

    private static void Count(ReadOnlySpan<Complex32> row, Span<Rail> rails)
    {
        foreach (Complex32 sample in row)
        {
            rails[HighI].Add(sample.Real);
            rails[LowI].Add(-sample.Real);
            rails[HighQ].Add(sample.Imaginary);
            rails[LowQ].Add(-sample.Imaginary);
        }
    }

    /// <summary>The two highest distinct values so far, and how often each came.</summary>
    private struct Rail()
    {
        /// <summary>A clipped wave also has values on the way to the limit, which a train of pulses has not.</summary>
        private const float NearShare = 0.5f;

        private float _top = float.NegativeInfinity;
        private float _next = float.NegativeInfinity;
        private long _atTop;
        private long _atNext;

        public readonly float Next => _next;

        public readonly long TopRepeats => _atTop - 1;

        public readonly bool IsPiled(int margin) =>
            _next > NearShare * _top && TopRepeats > (PileRatio * (_atNext - 1)) + margin;

        public void Add(float value)
        {
            if (value >= _next)
            {
                Count(value);
            }
        }

        private void Count(float value)
        {
            if (value > _top)
            {
                _next = _top;
                _atNext = _atTop;
                _top = value;
                _atTop = 1;
            }
            else if (value == _top)
            {
                _atTop++;
            }
            else
            {
                _atNext = value == _next ? _atNext + 1 : 1;
                _next = value;
            }
        }
    }
}
