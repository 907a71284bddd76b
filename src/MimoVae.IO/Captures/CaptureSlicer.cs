using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Cuts an array of any axis order into captures, holding one block of them in memory at a time. Each combination of
/// the capture axes is one stretch of snapshots, which is a capture or is cut into several. All axes here are in
/// storage order.
/// </summary>
internal sealed class CaptureSlicer : ICaptureSlicer
{
    // Large enough that a file whose capture axis varies fastest is still read in runs of several kilobytes.
    private const int BlockSamples = 1 << 21;

    // Where captures follow one another in the file, a block that stays in the cache is faster.
    private const int UnbrokenBlockSamples = 1 << 16;
    private const int NoAxis = -1;

    private readonly NumericArray _array;
    private readonly int[] _captureAxes;
    private readonly int[] _elementAxes;
    private readonly int _partAxis;

    // Of several snapshot axes, a block takes a range of the first and all of the others.
    private readonly int _outerSnapshotAxis;
    private readonly int[] _innerSnapshotAxes;
    private readonly int _innerSnapshots;
    private readonly long _capturesInStretch;

    /// <param name="array">The array.</param>
    /// <param name="layout">The meaning of its axes.</param>
    /// <param name="snapshots">The length of a capture; null for a whole stretch.</param>
    /// <param name="inBlocks">Whether it is for <see cref="ReadBlocks"/>, which chooses its own length.</param>
    public CaptureSlicer(NumericArray array, string layout, int? snapshots, bool inBlocks = false)
    {
        _array = array;
        _captureAxes = Stored(CaptureLayout.AxesOf(layout, 'c'));
        _elementAxes = Stored(CaptureLayout.ElementAxes(layout));
        _partAxis = Stored(CaptureLayout.AxesOf(layout, 'q')).FirstOrDefault(NoAxis);
        int[] snapshotAxes = Stored(CaptureLayout.AxesOf(layout, 's'));
        _outerSnapshotAxis = snapshotAxes.FirstOrDefault(NoAxis);
        _innerSnapshotAxes = [.. snapshotAxes.Skip(1)];

        long elements = CountAlong(_elementAxes);
        if (elements is < 2 or > Limits.Elements)
        {
            throw FileError.In(
                array.Path,
                $"read as {CaptureLayout.Describe(layout)}, {array} has {elements} element(s), and direction finding takes 2 to {Limits.Elements}.",
                $"Check the layout, or give one file for each element.");
        }

        long recorded = CountAlong(snapshotAxes);
        long length = inBlocks ? Math.Min(recorded, BlockSamples / elements) : snapshots ?? recorded;
        Elements = (int)elements;
        CheckSnapshots(length, recorded);
        Snapshots = (int)length;
        _innerSnapshots = (int)CountAlong(_innerSnapshotAxes);
        _capturesInStretch = recorded / length;
        LeftOver = recorded % length;

        Recorded = recorded;
        Stretches = CountAlong(_captureAxes);
        Count = CheckCount(_capturesInStretch * Stretches, array);

        int[] Stored(int[] shown) => array.IsColumnMajor ? [.. shown.Select(axis => layout.Length - 1 - axis)] : shown;
    }

    public int Count { get; }

    public int Elements { get; }

    public int Snapshots { get; }

    public long LeftOver { get; }

    public long Stretches { get; }

    /// <summary>The snapshots in each stretch.</summary>
    public long Recorded { get; }

    private bool IsCut => _capturesInStretch > 1;

    /// <summary>Whether each capture is one run of values, which it is if the axes that lead from one to the next are stored first.</summary>
    private bool CapturesAreUnbroken => _captureAxes.All(axis => axis < _captureAxes.Length)
        && (!IsCut || (_outerSnapshotAxis == _captureAxes.Length && _innerSnapshots == 1));

    public static int CheckCount(long count, NumericArray array) => count <= int.MaxValue
        ? (int)count
        : throw FileError.In(
            array.Path,
            $"{count:N0} captures are more than the limit of {int.MaxValue:N0}.",
            $"Split the file, or make the captures longer.");

    /// <summary>Each capture's samples, element by element.</summary>
    /// <param name="conjugate">Whether to conjugate them.</param>
    /// <param name="most">How many captures to read, from the first.</param>
    /// <param name="reuseAfter">A capture's array is overwritten this many captures later; null to give each a new one.</param>
    public IEnumerable<Complex32[]> Read(bool conjugate, int most = int.MaxValue, int? reuseAfter = null)
    {
        var arrays = new Complex32[reuseAfter ?? 0][];

        // A block is a run of captures along the snapshots if they are cut, and otherwise along the last capture axis.
        long inRun = IsCut ? _capturesInStretch : CountAlong([.. _captureAxes.TakeLast(1)]);
        int total = Math.Min(Count, most);
        float[] values = [];
        using BoxReader reader = _array.OpenReader();
        int blockSamples = reader is InterleavedReader && CapturesAreUnbroken ? UnbrokenBlockSamples : BlockSamples;
        int perBlock = Math.Max(1, blockSamples / (Elements * Math.Max(Snapshots, _innerSnapshots)));
        for (int first = 0; first < total;)
        {
            int captures = (int)Math.Min(Math.Min(perBlock, total - first), inRun - (first % inRun));
            long start = first % _capturesInStretch * Snapshots;
            Box box = IsCut
                ? BoxOf(first / _capturesInStretch, stretches: 1, start, captures * Snapshots)
                : BoxOf(first, stretches: captures, start, Snapshots);
            Block block = Load(reader, box, ref values);
            int firstSnapshot = (int)(start % _innerSnapshots);
            for (int capture = 0; capture < captures; capture++)
            {
                Complex32[] samples = reuseAfter is { } period
                    ? arrays[(first + capture) % period] ??= NewArray(Snapshots)
                    : NewArray(Snapshots);
                int origin = IsCut ? 0 : capture * block.Stride(_captureAxes.LastOrDefault(NoAxis));
                Extract(block, origin, IsCut ? firstSnapshot + (capture * Snapshots) : 0, conjugate, samples);
                yield return samples;
            }

            first += captures;
        }
    }

    /// <summary>Every sample of every stretch in order, in blocks that hold one element after another.</summary>
    public IEnumerable<(Complex32[] Samples, bool StartsStretch)> ReadBlocks()
    {
        float[] values = [];
        using BoxReader reader = _array.OpenReader();
        for (long stretch = 0; stretch < Stretches; stretch++)
        {
            for (long start = 0; start < Recorded; start += Snapshots)
            {
                int length = (int)Math.Min(Snapshots, Recorded - start);
                Block block = Load(reader, BoxOf(stretch, stretches: 1, start, length), ref values);
                Complex32[] samples = NewArray(length);
                Extract(block, origin: 0, (int)(start % _innerSnapshots), conjugate: false, samples);
                yield return (samples, start == 0);
            }
        }
    }

    /// <summary>Reads a box into a buffer, which is replaced if it is too small.</summary>
    private Block Load(BoxReader reader, Box box, ref float[] values)
    {
        int numbers = box.Count.Aggregate(_array.Parts, (product, length) => product * length);
        if (values.Length < numbers)
        {
            values = new float[numbers];
        }

        reader.Read(box.Start, box.Count, values.AsSpan(0, numbers));
        long[] strides = Axes.Strides(Axes.Widen(box.Count), _array.Parts);
        return new Block(values, OffsetsAlong(_elementAxes, strides), OffsetsAlong(_innerSnapshotAxes, strides), strides);
    }

    private long CountAlong(int[] axes) => axes.Aggregate(1L, (product, axis) => product * _array.StorageShape[axis]);

    private int[] OffsetsAlong(int[] axes, long[] strides)
    {
        int[] lengths = [.. axes.Select(axis => (int)_array.StorageShape[axis])];
        return [.. Axes.Offsets(lengths, [.. axes.Select(axis => strides[axis])]).Select(offset => (int)offset)];
    }

    private void CheckSnapshots(long length, long recorded)
    {
        long longest = Math.Min(Limits.Snapshots, Limits.SamplesPerCapture / Elements);
        if (length > recorded)
        {
            throw FileError.In(
                _array.Path,
                $"captures of {length} snapshots cannot be cut from {recorded}.",
                $"Ask for fewer snapshots (--snapshots).");
        }

        if (length > longest)
        {
            throw FileError.In(
                _array.Path,
                $"{length:N0} snapshots are too many for one capture: the limit is {longest:N0} for {Elements} elements.",
                $"Cut the recording into captures (--snapshots).");
        }

        if (CountAlong(_innerSnapshotAxes) > longest)
        {
            throw FileError.In(
                _array.Path,
                $"the snapshot axes after the first hold more than {longest:N0} snapshots, the limit for {Elements} elements.",
                $"Name the first of them capture (--layout).");
        }
    }

    /// <summary>The part of the array that holds the same snapshots of a run of stretches.</summary>
    private Box BoxOf(long stretch, int stretches, long firstSnapshot, int snapshots)
    {
        long[] shape = _array.StorageShape;
        var start = new long[shape.Length];
        int[] count = Array.ConvertAll(shape, int.CreateSaturating);

        foreach (int axis in Enumerable.Reverse(_captureAxes))
        {
            start[axis] = stretch % shape[axis];
            count[axis] = axis == _captureAxes[^1] ? stretches : 1;
            stretch /= shape[axis];
        }

        if (_outerSnapshotAxis != NoAxis)
        {
            long lastSnapshot = firstSnapshot + snapshots - 1;
            start[_outerSnapshotAxis] = firstSnapshot / _innerSnapshots;
            count[_outerSnapshotAxis] = (int)((lastSnapshot / _innerSnapshots) - start[_outerSnapshotAxis] + 1);
        }

        return new Box(start, count);
    }

    private Complex32[] NewArray(int snapshots) => GC.AllocateUninitializedArray<Complex32>(Elements * snapshots);

    private void Extract(Block block, int origin, int firstSnapshot, bool conjugate, Complex32[] samples)
    {
        int snapshots = samples.Length / Elements;
        int outerStep = block.Stride(_outerSnapshotAxis);
        int partStep = _partAxis == NoAxis ? 1 : block.Stride(_partAxis);
        float zero = (float)_array.Type.Zero;
        float sign = conjugate ? -1 : 1;
        float[] values = block.Values;
        int[] innerOffsets = block.InnerSnapshotOffsets;
        int start = origin + (firstSnapshot / innerOffsets.Length * outerStep);
        bool rowsAreReady = innerOffsets.Length == 1 && outerStep == 2 && partStep == 1 && zero == 0 && !conjugate;
        if (rowsAreReady && block.ElementStep == 2 * snapshots)
        {
            MemoryMarshal.Cast<float, Complex32>(values.AsSpan(start, 2 * samples.Length)).CopyTo(samples);
            return;
        }

        for (int element = 0; element < Elements; element++)
        {
            int outer = start + block.ElementOffsets[element];
            Span<Complex32> row = samples.AsSpan(element * snapshots, snapshots);
            if (rowsAreReady)
            {
                MemoryMarshal.Cast<float, Complex32>(values.AsSpan(outer, 2 * snapshots)).CopyTo(row);
                continue;
            }

            int inner = firstSnapshot % innerOffsets.Length;
            foreach (ref Complex32 sample in row)
            {
                int at = outer + innerOffsets[inner];
                sample = new Complex32(values[at] - zero, sign * (values[at + partStep] - zero));
                if (++inner == innerOffsets.Length)
                {
                    inner = 0;
                    outer += outerStep;
                }
            }
        }
    }

    private sealed record Box(long[] Start, int[] Count);

    /// <summary>A box in memory, with the place in it of each element and of each inner snapshot.</summary>
    private sealed record Block(float[] Values, int[] ElementOffsets, int[] InnerSnapshotOffsets, long[] Strides)
    {
        /// <summary>The distance from each element to the next, if that is the same for all.</summary>
        public int? ElementStep { get; } = StepOf(ElementOffsets);

        public int Stride(int axis) => axis == NoAxis ? 0 : (int)Strides[axis];

        private static int? StepOf(int[] offsets)
        {
            for (int element = 0; element < offsets.Length; element++)
            {
                if (offsets[element] != element * offsets[1])
                {
                    return null;
                }
            }

            return offsets[1];
        }
    }
}
