using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>
/// Finds a dataset's chunks by their place in its grid of chunks. HDF5 has six kinds of index. Those that are plain
/// tables number the chunks by the dataset's maximum shape, so that it can grow without renumbering. PureHDF 2.2.0
/// numbers them by the current shape, so the number is worked out here.
/// </summary>
internal sealed class ChunkIndex
{
    private const ulong Unlimited = ulong.MaxValue;

    private readonly Func<ulong, StoredChunk?> _find;

    // The axes from the slowest in the numbering to the fastest, and how many chunks the numbering allows along each.
    private readonly int[] _axisOrder;
    private readonly ulong[] _chunksAlong;

    public ChunkIndex(NativeDataset dataset, Hdf5Blocks blocks, int chunkBytes)
    {
        ulong[] maximum = dataset.Space.MaxDimensions;
        ChunkIndexKind kind = Hdf5Internals.IndexKind(dataset);
        ulong[] numberedShape = kind == ChunkIndexKind.Tree ? dataset.Space.Dimensions : maximum;
        _chunksAlong = [.. numberedShape.Zip(dataset.Layout.Chunks, ChunksNeeded)];

        // An extensible array grows at its end, so the unlimited axis is the slowest.
        int slowest = kind == ChunkIndexKind.ExtensibleArray ? Array.IndexOf(maximum, Unlimited) : 0;
        _axisOrder = [.. Enumerable.Range(0, maximum.Length).OrderBy(axis => axis != slowest)];

        ulong address = Hdf5Internals.IndexAddress(dataset);
        if (blocks.IsUndefined(address))
        {
            _find = _ => null;
        }
        else if (kind == ChunkIndexKind.ExtensibleArray)
        {
            _find = new ExtensibleArray(blocks, address, chunkBytes).Find;
        }
        else
        {
            Func<ulong, StoredChunk> lookUp = Hdf5Internals.ChunkLookUp(dataset);
            _find = number => lookUp(number) is var chunk && !blocks.IsUndefined(chunk.Address) ? chunk : null;
        }
    }

    /// <summary>The chunk at this place in the grid; null if it was never written.</summary>
    public StoredChunk? Find(long[] place)
    {
        ulong number = 0;
        foreach (int axis in _axisOrder)
        {
            number = checked((number * _chunksAlong[axis]) + (ulong)place[axis]);
        }

        return _find(number);
    }

    private static ulong ChunksNeeded(ulong length, ulong chunk) =>
        (length / chunk) + (length % chunk == 0 ? 0UL : 1UL);
}

/// <summary>How a dataset's index finds a chunk.</summary>
internal enum ChunkIndexKind
{
    /// <summary>A B-tree of either version, which is searched by the chunk's place.</summary>
    Tree,

    /// <summary>A single chunk, chunks that follow one another, or a fixed array. No axis is unlimited.</summary>
    Table,

    /// <summary>A table that grows along the one unlimited axis.</summary>
    ExtensibleArray,
}
