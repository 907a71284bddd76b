using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The sub-cells of the density along one axis.</summary>
/// <param name="Cells">The grid's cells on that axis.</param>
/// <param name="PerCell">The sub-cells in each.</param>
internal readonly record struct SubCellAxis(GridAxis Cells, int PerCell)
{
    public int Count => PerCell * Cells.Cells;

    public static SubCellAxis Of(BeamGrid grid, int axis) => axis == 0 ? new(grid.X, grid.SubCellColumns) : new(grid.Y, grid.SubCellRows);

    /// <summary>Direction cosines from positions that are counted in sub-cells from the grid's lower edge.</summary>
    public Tensor ToCosine(Tensor position) => position.Times(Cells.Step / PerCell).Plus(Cells.Start);

    /// <summary>The two sub-cells whose centres enclose each cosine, and their shares: [batch, users] to [batch, users, 2] twice.</summary>
    public (Tensor Index, Tensor Share) Enclosing(Tensor cosines)
    {
        Tensor position = FromFirstCentre(cosines).AtLeast(0).AtMost(Count - 1);
        Tensor lower = position.floor().AtMost(Count - 2);
        Tensor upperShare = position - lower;
        return (stack([lower, lower.Plus(1)], 2), stack([upperShare.neg().Plus(1), upperShare], 2));
    }

    /// <summary>The four sub-cells around each cosine: [batch, users] to [batch, users, 4].</summary>
    public Tensor Around(Tensor cosines)
    {
        Tensor second = FromFirstCentre(cosines).floor().AtLeast(1).AtMost(Count - 3);
        return second.unsqueeze(2).Plus(cosines.CountLike(-1, 4));
    }

    private Tensor FromFirstCentre(Tensor cosines) => cosines.Plus(-Cells.Start).Times(PerCell / Cells.Step).Plus(-0.5).nan_to_num();
}
