using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Cuts an array of any axis order into captures, holding one block of them in memory at a time.</summary>
internal sealed class CaptureSlicer
{
    // Large enough that a file whose capture axis varies fastest is still read in runs of several kilobytes.
    private const int BlockSamples = 1 << 21;

    private readonly NumericArray _array;
    private readonly int _element, _snapshot, _parts;
    private readonly int[] _captureAxes;
    private readonly long _pieces;

    public CaptureSlicer(NumericArray array, string layout, int? snapshots)
    {
        _array = array;
        (_element, _snapshot, _parts) = (StorageAxis(layout.IndexOf('e')), StorageAxis(layout.IndexOf('s')), StorageAxis(layout.IndexOf('q')));
        _captureAxes = [.. Enumerable.Range(0, layout.Length).Where(axis => layout[axis] == 'c').Select(StorageAxis)];
        long elements = array.StorageShape[_element], recorded = _snapshot < 0 ? 1 : array.StorageShape[_snapshot];
        if (elements is < 2 or > Limits.Elements)
        {
            throw FileError.In(array.Path, $"read as {CaptureLayout.Describe(layout)}, {array} has {elements} element(s), and direction finding takes 2 to {Limits.Elements}. Check the layout, or give one file for each element.");
        }

        long longest = Math.Min(Limits.Snapshots, Limits.SamplesPerCapture / elements), length = snapshots ?? recorded;
        if (length > Math.Min(recorded, longest))
        {
            throw length > recorded
                ? FileError.In(array.Path, $"captures of {length} snapshots cannot be cut from {recorded}. Ask for fewer snapshots (--snapshots).")
                : FileError.In(array.Path, $"{length:N0} snapshots are too many for one capture: the limit is {longest:N0} for {elements} elements. Cut the recording into captures (--snapshots).");
        }

        (Elements, Snapshots, _pieces, LeftOver) = ((int)elements, (int)length, recorded / length, recorded % length);
        long count = _captureAxes.Aggregate(_pieces, (product, axis) => product * array.StorageShape[axis]);
        Count = count <= int.MaxValue ? (int)count : throw FileError.In(array.Path, $"{count:N0} captures are more than the limit of {int.MaxValue:N0}. Split the file, or make the captures longer.");

        int StorageAxis(int axis) => axis >= 0 && array.IsColumnMajor ? layout.Length - 1 - axis : axis;
    }

    public int Count { get; }

    public int Elements { get; }

    public int Snapshots { get; }

    /// <summary>The snapshots at the end of each recording that fill no capture.</summary>
    public long LeftOver { get; }

    /// <summary>Each capture's samples in a new array, element by element.</summary>
    public IEnumerable<Complex32[]> Read(bool conjugate)
    {
        // Consecutive captures lie along the snapshot axis if it is cut, and otherwise along the last capture axis.
        long[] shape = _array.StorageShape;
        bool cut = _pieces > 1;
        int along = cut ? _snapshot : _captureAxes.LastOrDefault(-1), width = cut ? Snapshots : 1;
        long inRow = cut ? _pieces : along < 0 ? 1 : shape[along];
        int perBlock = (int)Math.Clamp(BlockSamples / (Elements * Snapshots), 1, inRow);
        var block = new float[2 * perBlock * Elements * Snapshots];
        var start = new long[shape.Length];
        int[] count = [.. shape.Select((_, axis) => axis == _element ? Elements : axis == _snapshot ? Snapshots : axis == _parts ? 2 : 1)];
        using BoxReader reader = _array.OpenReader();
        for (int first = 0, captures; first < Count; first += captures)
        {
            long rest = first / _pieces;
            foreach (int axis in Enumerable.Reverse(_captureAxes))
            {
                (rest, start[axis]) = Math.DivRem(rest, shape[axis]);
            }

            captures = (int)Math.Min(perBlock, inRow - (first % inRow));
            if (along >= 0)
            {
                (start[along], count[along]) = (first % inRow * width, captures * width);
            }

            reader.Read(start, count, block.AsSpan(0, 2 * captures * Elements * Snapshots));
            long[] strides = Axes.Strides(Array.ConvertAll(count, length => (long)length), _array.Parts);
            for (int i = 0; i < captures; i++)
            {
                yield return Extract(block.AsSpan(along < 0 ? 0 : (int)(i * width * strides[along])), strides, conjugate);
            }
        }
    }

    private Complex32[] Extract(ReadOnlySpan<float> values, long[] strides, bool conjugate)
    {
        int elementStep = (int)strides[_element], snapshotStep = _snapshot < 0 ? 0 : (int)strides[_snapshot], partStep = _parts < 0 ? 1 : (int)strides[_parts];
        float zero = (float)_array.Type.Zero, sign = conjugate ? -1 : 1;
        Complex32[] samples = GC.AllocateUninitializedArray<Complex32>(Elements * Snapshots);
        for (int n = 0; n < Elements; n++)
        {
            Span<Complex32> row = samples.AsSpan(n * Snapshots, Snapshots);
            for (int m = 0, at = n * elementStep; m < row.Length; m++, at += snapshotStep)
            {
                row[m] = new(values[at] - zero, sign * (values[at + partStep] - zero));
            }
        }

        return samples;
    }
}
