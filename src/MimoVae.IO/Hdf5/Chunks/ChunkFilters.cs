using System.IO.Compression;
using PureHDF.Filters;

namespace MimoVae.IO;

/// <summary>One step of a dataset's filter pipeline.</summary>
internal sealed record Hdf5Filter(ushort Id, uint[] Parameters);

/// <summary>
/// Undoes a dataset's filters. PureHDF 2.2.0 would unpack a chunk to any size, and takes the wrong bit of the mask
/// that says which filters a chunk skipped.
/// </summary>
internal static class ChunkFilters
{
    private const ushort LzfId = 32000;
    private const int ChecksumBytes = 4;

    public static bool IsSupported(Hdf5Filter filter) =>
        filter.Id is DeflateFilter.Id or ShuffleFilter.Id or Fletcher32Filter.Id or LzfId;

    /// <summary>The filter's registered name, for messages.</summary>
    public static string Name(Hdf5Filter filter) => filter.Id switch
    {
        4 => "szip",
        5 => "nbit",
        6 => "scale-offset",
        307 => "bzip2",
        32001 => "Blosc",
        32004 => "LZ4",
        32008 => "bitshuffle",
        32015 => "Zstandard",
        _ => $"number {filter.Id}",
    };

    public static Memory<byte> Undo(Hdf5Filter[] filters, uint skipped, Memory<byte> stored, int chunkBytes)
    {
        // A checksum that was taken before compression is unpacked with the chunk.
        int largest = chunkBytes + ChecksumBytes;
        Memory<byte> bytes = stored;
        for (int step = filters.Length - 1; step >= 0; step--)
        {
            if ((skipped & (1u << step)) != 0)
            {
                continue;
            }

            var input = new FilterInfo(H5FilterFlags.Decompress, filters[step].Parameters, chunkBytes, bytes);
            bytes = filters[step].Id switch
            {
                DeflateFilter.Id => Inflate(bytes, largest),
                LzfId => Lzf.Unpack(bytes.Span, largest),
                ShuffleFilter.Id => new ShuffleFilter().Filter(input),
                _ => new Fletcher32Filter().Filter(input),
            };
        }

        return bytes.Length == chunkBytes ? bytes : throw WrongSize();
    }

    public static InvalidDataException WrongSize() => new("A chunk does not unpack to its stated size.");

    private static Memory<byte> Inflate(Memory<byte> packed, int largest)
    {
        using var stream = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);

        // Asking for one byte more reads a sound chunk to its end, which verifies its checksum.
        byte[] bytes = GC.AllocateUninitializedArray<byte>(largest + 1);
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return length <= largest ? bytes.AsMemory(0, length) : throw WrongSize();
    }
}
