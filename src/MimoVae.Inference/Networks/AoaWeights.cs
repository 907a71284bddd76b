namespace MimoVae.Inference;

/// <summary>
/// The weights of the Compact AoA ResNet, from the tensors <c>aoa.*</c>. Convolutions are zero-padded cross-correlations, as
/// Torch's conv2d: 1×5 and then 1×3 on a line's grid, 3×3 on a plane's.
/// </summary>
internal sealed class AoaWeights
{
    public AoaWeights(TensorSet tensors, BeamGrid grid)
    {
        Width = tensors.Width("aoa.stem.bias", most: 256);
        int[] kernel = [grid.Array.IsPlanar ? 3 : 1, 3];
        Stem = new(tensors, "aoa.stem", Width, grid.Features, grid.Array.IsPlanar ? kernel : [1, 5], grid.Stride);
        (First, Second) = (Block("aoa.block1"), Block("aoa.block2"));
        Context = new(tensors, "aoa.context", Width, 2 * Width, []);
        Head = new(tensors, "aoa.head", BeamGrid.SubCells, Width, [1, 1]);
        Closed = new(BeamGrid.SubCells, grid.Length);
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            Span<float> row = Closed.Span(subCell);
            row.Fill(-1e30f);
            foreach (int cell in grid.Cells.Where(cell => grid.IsOpen(cell % grid.Stride, cell / grid.Stride, subCell)))
            {
                row[cell] = 0;
            }
        }

        (Layer, Layer) Block(string name) =>
            (new(tensors, $"{name}.inner", Width, Width, kernel, grid.Stride), new(tensors, $"{name}.outer", Width, Width, kernel, grid.Stride));
    }

    /// <summary>The number of channels.</summary>
    public int Width { get; }

    public Layer Stem { get; }

    public (Layer Inner, Layer Outer) First { get; }

    /// <summary>Maps the channels' means over the grid, followed by their maxima, to a shift of each channel.</summary>
    public Layer Context { get; }

    public (Layer Inner, Layer Outer) Second { get; }

    public Layer Head { get; }

    /// <summary>Added to the head's output: zero for the sub-cells that are open, and hugely negative for the rest.</summary>
    public FloatRows Closed { get; }
}
