namespace MimoVae.Inference;

/// <summary>
/// The weights of the Compact AoA ResNet, from the tensors <c>aoa.*</c>. Convolutions are zero-padded cross-correlations, as
/// Torch's conv2d.
/// </summary>
internal sealed class AoaWeights
{
    /// <summary>The logit of a sub-cell that the density may not use.</summary>
    public const float ClosedLogit = -1e30f;

    public AoaWeights(TensorSet tensors, BeamGrid grid, bool hasOffsetHead)
    {
        var shape = AoaShape.Of(grid);
        Width = tensors.Width("aoa.stem.bias", most: 256);
        Stem = new(tensors, "aoa.stem", Width, grid.Features, [shape.Height, shape.StemWidth], grid.Stride);
        First = (BlockLayer("aoa.block1.inner"), BlockLayer("aoa.block1.outer"));
        Context = new(tensors, "aoa.context", Width, 2 * Width, []);
        Second = (BlockLayer("aoa.block2.inner"), BlockLayer("aoa.block2.outer"));
        Head = new(tensors, "aoa.head", BeamGrid.SubCells, Width, [1, 1]);
        Closed = ClosedLogits(grid);
        Offsets = hasOffsetHead ? new(tensors, grid) : null;

        Layer BlockLayer(string name) => new(tensors, name, Width, Width, [shape.Height, AoaShape.BlockWidth], grid.Stride);
    }

    /// <summary>The number of channels.</summary>
    public int Width { get; }

    public Layer Stem { get; }

    public (Layer Inner, Layer Outer) First { get; }

    /// <summary>Maps the channels' means over the grid, followed by their maxima, to a shift of each channel.</summary>
    public Layer Context { get; }

    public (Layer Inner, Layer Outer) Second { get; }

    public Layer Head { get; }

    /// <summary>Null for a network without an offset head.</summary>
    public OffsetWeights? Offsets { get; }

    /// <summary>Added to the head's output: zero for the sub-cells that are open, and <see cref="ClosedLogit"/> for the rest.</summary>
    public FloatRows Closed { get; }

    /// <summary>Makes <see cref="Closed"/> for a grid.</summary>
    public static FloatRows ClosedLogits(BeamGrid grid)
    {
        var closed = new FloatRows(BeamGrid.SubCells, grid.Length);
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            closed[subCell].Fill(ClosedLogit);
            foreach (int cell in grid.Cells.Where(cell => grid.IsOpen(cell % grid.Stride, cell / grid.Stride, subCell)))
            {
                closed[subCell][cell] = 0;
            }
        }

        return closed;
    }
}
