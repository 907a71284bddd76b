using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The Compact AoA ResNet's density over sub-cells, for a batch.</summary>
internal sealed class DirectionDensity
{
    /// <summary>Masses stop here, clear of subnormal numbers, which are slow.</summary>
    public const double LowestLogMass = -40;

    private readonly TensorReadout _readout;
    private readonly SubCellAxis[] _axes;

    /// <summary>[batch, rows · columns] of sub-cells.</summary>
    private readonly Tensor _logMass;

    /// <param name="grid">The grid.</param>
    /// <param name="readout">The grid's read-out.</param>
    /// <param name="logits">[batch, cell row, cell column, sub-cell].</param>
    public DirectionDensity(BeamGrid grid, TensorReadout readout, Tensor logits)
    {
        _readout = readout;
        _axes = [.. Enumerable.Range(0, grid.Axes).Select(axis => SubCellAxis.Of(grid, axis))];
        Tensor image = logits.view(-1, grid.Y.Cells, grid.X.Cells, grid.SubCellRows, grid.SubCellColumns).transpose(2, 3);
        _logMass = image.flatten(1).log_softmax(1).AtLeast(LowestLogMass);
    }

    /// <summary>What to add to the logits to keep the density in the sector: [cell row, cell column, sub-cell].</summary>
    public static Tensor ClosedSubCells(BeamGrid grid)
    {
        float[] logits =
        [
            .. from cell in grid.Cells
               from subCell in Enumerable.Range(0, BeamGrid.SubCells)
               select grid.IsOpen(cell % grid.Stride, cell / grid.Stride, subCell) ? 0 : AoaWeights.ClosedLogit,
        ];
        return HostTensors.FromFloats(logits, [grid.Y.Cells, grid.X.Cells, BeamGrid.SubCells], CPU);
    }

    /// <summary>The users' direction cosines; see <see cref="TensorReadout.Read"/>.</summary>
    public Tensor Read(int users, bool training = false) => _readout.Read(_logMass.exp(), users, training);

    /// <summary>A plane's users as <see cref="BlobReadout"/> finds them: [batch, users, 2], in no order and with no gradient.</summary>
    public Tensor ReadBlobs(int users) => new TensorBlobs(_axes[0], _axes[1]).Read(_logMass.exp(), users);

    /// <summary>The cross-entropy with a <see cref="Blob"/> at each of a plane's directions: [batch].</summary>
    public Tensor BlobCrossEntropy(Tensor directions) => (new TensorBlobs(_axes[0], _axes[1]).DensityOf(directions) * _logMass).sum(1).neg();

    /// <summary>The mean over the users of −log mass, with each direction shared linearly among the sub-cells around it: [batch].</summary>
    public Tensor CrossEntropy(Tensor directions)
    {
        (Tensor index, Tensor share) = _axes[0].Enclosing(directions.select(2, 0));
        if (_axes is [_, SubCellAxis y])
        {
            (Tensor row, Tensor rowShare) = y.Enclosing(directions.select(2, 1));
            index = InRows(index, row);
            share = rowShare.unsqueeze(3) * share.unsqueeze(2);
        }

        return (LogMassAt(index) * share.flatten(1)).sum(1).Over(-directions.size(1));
    }

    /// <summary>The mean over the users of −log of the mass in the four sub-cells per axis around each: [batch]. It ignores where in them the mass lies.</summary>
    public Tensor Coverage(Tensor directions)
    {
        Tensor index = _axes[0].Around(directions.select(2, 0));
        if (_axes is [_, SubCellAxis y])
        {
            index = InRows(index, y.Around(directions.select(2, 1)));
        }

        Tensor byUser = LogMassAt(index).view(directions.size(0), directions.size(1), -1);
        return byUser.logsumexp(2).mean([1]).neg();
    }

    /// <summary>The flat index of each column in each row: [batch, users, rows, columns].</summary>
    private Tensor InRows(Tensor columns, Tensor rows) => columns.unsqueeze(2).Plus(rows.unsqueeze(3), factor: _axes[0].Count);

    private Tensor LogMassAt(Tensor index) => _logMass.gather(1, index.flatten(1).@long());
}
