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

    /// <summary>Coordinates from positions that are counted in sub-cells from the grid's lower edge.</summary>
    public Tensor ToCoordinate(Tensor position) => position.Times(Cells.Step / PerCell).Plus(Cells.Start);

    /// <summary>Undoes <see cref="ToCoordinate"/>.</summary>
    public Tensor ToPosition(Tensor coordinates) => coordinates.Plus(-Cells.Start).Times(PerCell / Cells.Step);

    /// <summary>The two sub-cells whose centres enclose each coordinate, and their shares: [batch, users] to [batch, users, 2] twice.</summary>
    public (Tensor Index, Tensor Share) Enclosing(Tensor coordinates)
    {
        Tensor position = Within(FromFirstCentre(coordinates), 0, Count - 1);
        Tensor lower = Within(position.floor(), 0, Count - 2);
        Tensor upperShare = position - lower;
        return (Wrapped(stack([lower, lower.Plus(1)], 2)), stack([upperShare.neg().Plus(1), upperShare], 2));
    }

    /// <summary>The four sub-cells around each coordinate: [batch, users] to [batch, users, 4].</summary>
    public Tensor Around(Tensor coordinates)
    {
        Tensor second = Within(FromFirstCentre(coordinates).floor(), 1, Count - 3);
        return Wrapped(second.unsqueeze(2).Plus(coordinates.CountLike(-1, 4)));
    }

    /// <summary>On a circle, positions or indices less whole turns; on a line, the same ones.</summary>
    public Tensor Wrapped(Tensor position) => Cells.IsPeriodic
        ? position.Plus(position.detach().Plus(0.5).Over(Count).floor(), factor: -Count)
        : position;

    /// <summary>A line's positions stop at its ends. A circle has none.</summary>
    private Tensor Within(Tensor position, int first, int last) => Cells.IsPeriodic ? position : position.AtLeast(first).AtMost(last);

    private Tensor FromFirstCentre(Tensor coordinates) => ToPosition(coordinates).Plus(-0.5).nan_to_num();
}
