using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>Reads a box of a chunked dataset chunk by chunk, so that only one chunk is in memory.</summary>
internal sealed class ChunkedReader : BoxReader
{
    private readonly Hdf5Stream _stream;
    private readonly NativeFile _file;
    private readonly Hdf5Value _value;
    private readonly Hdf5Blocks _blocks;
    private readonly ChunkIndex _index;
    private readonly Hdf5Filter[] _filters;
    private readonly bool _edgesAreUnfiltered;
    private readonly byte[] _fillValue;
    private readonly long[] _shape;
    private readonly long[] _chunkShape;
    private readonly long[] _chunkStrides;
    private readonly int _chunkBytes;

    private long[] _lastPlace = [];
    private Memory<byte> _lastChunk;

    /// <summary>Owns the stream and the file. Call it within <see cref="Hdf5Stream.Run"/>.</summary>
    public ChunkedReader(Hdf5Stream stream, NativeFile file, NativeDataset dataset, Hdf5Value value)
    {
        _stream = stream;
        _file = file;
        _value = value;
        _shape = Array.ConvertAll(dataset.Space.Dimensions, length => (long)length);
        _chunkShape = Array.ConvertAll(dataset.Layout.Chunks, length => (long)length);
        _chunkStrides = Axes.Strides(_chunkShape, value.Size);
        _chunkBytes = checked((int)(_chunkShape[0] * _chunkStrides[0]));
        _filters = Hdf5Internals.Filters(dataset);
        _edgesAreUnfiltered = Hdf5Internals.LeavesEdgeChunksUnfiltered(dataset);
        _fillValue = Hdf5Internals.FillValue(dataset) ?? new byte[value.Size];
        _blocks = new Hdf5Blocks(stream, stream.Superblock);
        _index = new ChunkIndex(dataset, _blocks, _chunkBytes);
    }

    public override void Read<T>(long[] start, int[] count, Span<T> destination)
    {
        int rank = _shape.Length;
        long[] boxStrides = Axes.Strides(Axes.Widen(count), _value.Offsets.Length);
        long[] firstPlace = [.. start.Select((first, axis) => first / _chunkShape[axis])];
        long[] places =
            [.. start.Select((first, axis) => ((first + count[axis] - 1) / _chunkShape[axis]) - firstPlace[axis] + 1)];
        long[] placeStrides = Axes.Strides(places);
        for (long number = 0; number < places[0] * placeStrides[0]; number++)
        {
            // The part of this chunk that lies in the box: its size, and where it starts in each of the two.
            var place = new long[rank];
            var size = new int[rank];
            long inChunk = 0;
            long inBox = 0;
            for (int axis = 0; axis < rank; axis++)
            {
                place[axis] = firstPlace[axis] + (number / placeStrides[axis] % places[axis]);
                long chunkStart = place[axis] * _chunkShape[axis];
                long from = Math.Max(chunkStart, start[axis]);
                long to = Math.Min(chunkStart + _chunkShape[axis], start[axis] + count[axis]);
                size[axis] = (int)(to - from);
                inChunk += (from - chunkStart) * _chunkStrides[axis];
                inBox += (from - start[axis]) * boxStrides[axis];
            }

            ReadOnlySpan<byte> chunk = ChunkAt(place).Span;
            IEnumerable<long> rowsInChunk = Axes.Offsets(size[..^1], _chunkStrides[..^1]);
            IEnumerable<long> rowsInBox = Axes.Offsets(size[..^1], boxStrides[..^1]);
            foreach ((long rowInChunk, long rowInBox) in rowsInChunk.Zip(rowsInBox))
            {
                _value.Decode(chunk[(int)(inChunk + rowInChunk)..], destination[(int)(inBox + rowInBox)..], size[^1]);
            }
        }
    }

    public override void Dispose()
    {
        _file.Dispose();
        _stream.Dispose();
    }

    private Memory<byte> ChunkAt(long[] place)
    {
        if (!place.SequenceEqual(_lastPlace))
        {
            // Data that does not compress is stored a little larger than it is.
            _lastChunk = _stream.Run(dataBytes: 2L * _chunkBytes, () => ReadChunk(place));
            _lastPlace = place;
        }

        return _lastChunk;
    }

    private Memory<byte> ReadChunk(long[] place)
    {
        if (_index.Find(place) is not { } stored)
        {
            return UnwrittenChunk();
        }

        if (_filters.Length == 0 || (_edgesAreUnfiltered && CrossesEdge(place)))
        {
            return _blocks.ReadBytes(stored.Address, (ulong)_chunkBytes);
        }

        byte[] bytes = _blocks.ReadBytes(stored.Address, stored.Size);
        return ChunkFilters.Undo(_filters, stored.SkippedFilters, bytes, _chunkBytes);
    }

    private bool CrossesEdge(long[] place) =>
        Enumerable.Range(0, place.Length).Any(axis => (place[axis] + 1) * _chunkShape[axis] > _shape[axis]);

    private byte[] UnwrittenChunk()
    {
        var bytes = new byte[_chunkBytes];
        for (int at = 0; at < bytes.Length; at += _value.Size)
        {
            _fillValue.AsSpan(0, _value.Size).CopyTo(bytes.AsSpan(at));
        }

        return bytes;
    }
}
