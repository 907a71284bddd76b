using System.Numerics.Tensors;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// Folds real maps into the channels that the convolutions work on. A channel is one flat row: the cells of each delay
/// in turn, with zeros after them that the taps may read. Entry (delay d, beam b) goes to channel 2·(b / Cells) + d mod
/// 2.
/// </summary>
internal sealed class CellLayout
{
    private readonly MapGrid _grid;
    private readonly int _margin;

    public CellLayout(MapGrid grid)
    {
        int reach = grid.Array.IsPlanar ? grid.Beams.X.Cells : 1;
        _grid = grid;
        DelayStride = grid.Beams.Cells + reach;
        _margin = (TensorPrimitives.Max(NetworkShape.Dilations) * DelayStride) + reach;
        Mask = new float[FloatRows.Pad(grid.DelayCells * DelayStride)];
        for (int delay = 0; delay < grid.DelayCells; delay++)
        {
            Mask.AsSpan(delay * DelayStride, grid.Beams.Cells).Fill(1);
        }
    }

    /// <summary>The distance along a channel between two delays' cells.</summary>
    public int DelayStride { get; }

    /// <summary>1 for each cell of a channel, and 0 between them.</summary>
    public float[] Mask { get; }

    public FloatRows NewChannels(int count) => new(count, Mask.Length, _margin);

    /// <summary>Copies a map into the channels from <paramref name="first"/> on.</summary>
    public void Fold(MapKernels kernels, ReadOnlySpan<float> map, FloatRows channels, int first)
    {
        for (int channel = 0; channel < NetworkShape.Fold(_grid); channel++)
        {
            kernels.CopyRuns(
                map[FirstEntry(channel)..],
                EntryStride,
                channels[first + channel],
                DelayStride,
                _grid.Beams.Cells,
                _grid.DelayCells);
        }
    }

    /// <summary>The reverse of <see cref="Fold"/>. The map's padding stays as it is.</summary>
    public void Unfold(MapKernels kernels, FloatRows channels, int first, Span<float> map)
    {
        for (int channel = 0; channel < NetworkShape.Fold(_grid); channel++)
        {
            kernels.CopyRuns(
                channels[first + channel],
                DelayStride,
                map[FirstEntry(channel)..],
                EntryStride,
                _grid.Beams.Cells,
                _grid.DelayCells);
        }
    }

    private int EntryStride => MapGrid.Oversampling * _grid.Columns;

    private int FirstEntry(int channel)
    {
        (int part, int delay) = Math.DivRem(channel, MapGrid.Oversampling);
        return (delay * _grid.Columns) + (part * _grid.Beams.Cells);
    }
}
