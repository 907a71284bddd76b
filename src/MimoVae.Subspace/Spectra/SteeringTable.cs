using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>A response's steering vectors on a grid, in blocks of directions. A grid that is too large keeps its first blocks.</summary>
internal sealed class SteeringTable
{
    /// <summary>The directions in a block.</summary>
    public const int BlockSize = 120;

    /// <summary>A table keeps at most this many complex numbers, which are 32 MB.</summary>
    private const int MostEntries = 1 << 21;

    private readonly PackedMatrix[] _blocks;

    /// <param name="response">The response.</param>
    /// <param name="grid">The directions.</param>
    /// <param name="lasts">Whether the table is kept on the heap, and not in the <see cref="Scratch"/>.</param>
    /// <param name="mostEntries">The most complex numbers to keep.</param>
    public SteeringTable(ArrayResponse response, in Grid grid, bool lasts, int mostEntries = MostEntries)
    {
        int blocksInGrid = (grid.Count + BlockSize - 1) / BlockSize;
        _blocks = new PackedMatrix[Math.Min(blocksInGrid, mostEntries / (BlockSize * response.Elements))];
        for (int block = 0; block < _blocks.Length; block++)
        {
            _blocks[block] = ComputeBlock(response, grid, block * BlockSize, lasts);
        }
    }

    /// <summary>The block that starts at a direction, with a row for each direction and a column for each element.</summary>
    public static PackedMatrix ComputeBlock(ArrayResponse response, in Grid grid, int first, bool lasts)
    {
        int count = Math.Min(BlockSize, grid.Count - first);
        PackedMatrix block = lasts ? PackedMatrix.Lasting(count, response.Elements) : PackedMatrix.Zeros(count, response.Elements);
        using Scratch.Scope scope = Scratch.Open();
        Span<Coordinates> places = Scratch.Take<Coordinates>(count);
        for (int i = 0; i < count; i++)
        {
            places[i] = grid[first + i];
        }

        SteeringRows.Fill(response, places, block);
        return block;
    }

    /// <summary>The same from the table; null beyond its end.</summary>
    public PackedMatrix? BlockAt(int first) => first / BlockSize < _blocks.Length ? _blocks[first / BlockSize] : null;
}
