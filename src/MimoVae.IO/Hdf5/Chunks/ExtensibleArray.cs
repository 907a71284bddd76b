using System.Numerics;

namespace MimoVae.IO;

/// <summary>
/// The chunk index of a dataset with one unlimited axis, as in appendix C of the HDF5 file format specification.
/// PureHDF 2.2.0 misreads it when that axis is not the first, and beyond about 131,000 chunks.
/// </summary>
/// <remarks>
/// The first few entries lie in the index block. The rest come in groups that double in size: group g has 2^⌊g/2⌋ data
/// blocks of 2^⌈g/2⌉ times the smallest block's entries. The index block points to the data blocks of the first
/// groups, and to a secondary block for each later group, which points to that group's data blocks.
/// </remarks>
internal sealed class ExtensibleArray
{
    private const int ChecksumBytes = 4;
    private const int FilterMaskBytes = 4;

    private readonly Hdf5Blocks _blocks;
    private readonly int _chunkBytes;
    private readonly bool _isFiltered;
    private readonly uint _entryBytes;
    private readonly uint _blockOffsetBytes;
    private readonly uint _entriesInIndexBlock;
    private readonly uint _entriesInSmallestBlock;
    private readonly int _directGroups;
    private readonly ulong _entriesInPage;
    private readonly ulong _entriesWritten;
    private readonly ulong _indexBlock;

    public ExtensibleArray(Hdf5Blocks blocks, ulong header, int chunkBytes)
    {
        const int StatisticsBeforeCount = 4;
        _blocks = blocks;
        _chunkBytes = chunkBytes;

        blocks.Enter(header, "EAHD"u8);
        _isFiltered = blocks.ReadByte() == 1;
        _entryBytes = blocks.ReadByte();
        _blockOffsetBytes = (blocks.ReadByte() + 7u) / 8;
        _entriesInIndexBlock = blocks.ReadByte();
        _entriesInSmallestBlock = blocks.ReadByte();
        _directGroups = 2 * BitOperations.Log2(blocks.ReadByte());
        _entriesInPage = 1UL << blocks.ReadByte();
        blocks.Skip(StatisticsBeforeCount * blocks.LengthBytes);
        _entriesWritten = blocks.ReadNumber(blocks.LengthBytes);
        blocks.Skip(blocks.LengthBytes);
        _indexBlock = blocks.ReadAddress();
    }

    /// <summary>The chunk with this number; null if it was never written.</summary>
    public StoredChunk? Find(ulong number)
    {
        bool found = number < _entriesWritten && TryEnter(_indexBlock, "EAIB"u8) && TryMoveToEntry(number);
        return found ? ReadEntry() : null;
    }

    private static ulong BlocksIn(int group) => 1UL << (group / 2);

    private static ulong BlocksBefore(int group) =>
        Enumerable.Range(0, group).Aggregate(0UL, (sum, earlier) => sum + BlocksIn(earlier));

    /// <summary>
    /// Moves from the start of the index block's entries to an entry, unless its block was never written.
    /// </summary>
    private bool TryMoveToEntry(ulong number)
    {
        if (number < _entriesInIndexBlock)
        {
            _blocks.Skip(number * _entryBytes);
            return true;
        }

        ulong rest = number - _entriesInIndexBlock;
        int group = BitOperations.Log2((rest / _entriesInSmallestBlock) + 1);
        ulong entriesBeforeGroup = _entriesInSmallestBlock * ((1UL << group) - 1);
        ulong entriesInBlock = (ulong)_entriesInSmallestBlock << ((group + 1) / 2);
        (ulong block, ulong entry) = Math.DivRem(rest - entriesBeforeGroup, entriesInBlock);
        ulong pages = entriesInBlock > _entriesInPage ? entriesInBlock / _entriesInPage : 0;
        ulong page = entry / _entriesInPage;

        _blocks.Skip(_entriesInIndexBlock * _entryBytes);
        if (group < _directGroups)
        {
            _blocks.Skip(BlocksBefore(group) * _blocks.AddressBytes);
        }
        else if (!TryMoveToSecondaryAddresses(group, pages, (block * pages) + page))
        {
            return false;
        }

        _blocks.Skip(block * _blocks.AddressBytes);
        if (!TryEnter(_blocks.ReadAddress(), "EADB"u8))
        {
            return false;
        }

        // In a block of several pages, a checksum follows the block's own header and each page.
        ulong checksums = pages == 0 ? 0 : 1 + page;
        _blocks.Skip(_blockOffsetBytes + (checksums * ChecksumBytes) + (entry * _entryBytes));
        return true;
    }

    /// <summary>Moves from the index block's addresses to those in a group's secondary block.</summary>
    private bool TryMoveToSecondaryAddresses(int group, ulong pagesInBlock, ulong pageInGroup)
    {
        _blocks.Skip((BlocksBefore(_directGroups) + (ulong)(group - _directGroups)) * _blocks.AddressBytes);
        if (!TryEnter(_blocks.ReadAddress(), "EASB"u8))
        {
            return false;
        }

        _blocks.Skip(_blockOffsetBytes);
        if (pagesInBlock == 0)
        {
            return true;
        }

        // A bitmap, highest bit first, says which pages were written.
        ulong bitmapBytes = BlocksIn(group) * ((pagesInBlock + 7) / 8);
        (ulong bytesBefore, ulong bit) = Math.DivRem(pageInGroup, 8UL);
        _blocks.Skip(bytesBefore);
        bool written = (_blocks.ReadByte() & (0x80 >> (int)bit)) != 0;
        _blocks.Skip(bitmapBytes - bytesBefore - 1);
        return written;
    }

    /// <summary>
    /// Moves past what all blocks start with: a signature, a version, a client and the header's address.
    /// </summary>
    private bool TryEnter(ulong address, ReadOnlySpan<byte> signature)
    {
        if (_blocks.IsUndefined(address))
        {
            return false;
        }

        _blocks.Enter(address, signature);
        _blocks.Skip(1 + _blocks.AddressBytes);
        return true;
    }

    private StoredChunk? ReadEntry()
    {
        ulong address = _blocks.ReadAddress();
        if (_blocks.IsUndefined(address))
        {
            return null;
        }

        if (!_isFiltered)
        {
            return new StoredChunk(address, (ulong)_chunkBytes, SkippedFilters: 0);
        }

        ulong size = _blocks.ReadNumber(_entryBytes - _blocks.AddressBytes - FilterMaskBytes);
        return new StoredChunk(address, size, (uint)_blocks.ReadNumber(FilterMaskBytes));
    }
}
