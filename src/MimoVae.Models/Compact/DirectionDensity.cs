using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The Compact AoA ResNet's density over sub-cells, with differentiable forms of <see cref="QuantileReadout"/> and
/// <see cref="PeakReadout"/>. Positions are counted in sub-cells from the grid's lower edge.
/// </summary>
internal sealed class DirectionDensity
{
    /// <summary>Masses stop here, clear of subnormal numbers, which are slow.</summary>
    private const double LowestLogMass = -40;

    private readonly BeamGrid _grid;
    private readonly int _perCell, _columns, _rows;

    /// <summary>[batch, rows · columns] of sub-cells.</summary>
    private readonly Tensor _logMass;

    /// <param name="grid">The grid.</param>
    /// <param name="logits">[batch, cell row, cell column, sub-cell].</param>
    public DirectionDensity(BeamGrid grid, Tensor logits)
    {
        bool planar = grid.Array.IsPlanar;
        (_grid, _perCell) = (grid, planar ? 2 : BeamGrid.SubCells);
        (_columns, _rows) = (_perCell * grid.X.Cells, planar ? _perCell * grid.Y.Cells : 1);
        _logMass = (planar ? logits.view(-1, grid.Y.Cells, grid.X.Cells, 2, 2).transpose(2, 3) : logits).flatten(1).log_softmax(1).clamp_min(LowestLogMass);
    }

    /// <summary>What to add to the logits to keep the density in the sector: [cell row, cell column, sub-cell].</summary>
    public static Tensor ClosedSubCells(BeamGrid grid) => HostTensors.FromFloats(
        [.. grid.Cells.SelectMany(cell => Enumerable.Range(0, BeamGrid.SubCells).Select(subCell => grid.IsOpen(cell % grid.Stride, cell / grid.Stride, subCell) ? 0 : -1e30f))],
        [grid.Y.Cells, grid.X.Cells, BeamGrid.SubCells],
        CPU);

    /// <summary>The users' direction cosines in order of rising ux: [batch, users, axes].</summary>
    public Tensor Read(int users) => _grid.Array.IsPlanar ? ReadPeaks(users) : ToCosine(ReadQuantiles(users), _grid.X).unsqueeze(2);

    /// <summary>The mean over the users of −log mass, with each direction shared linearly among the sub-cells around it: [batch].</summary>
    public Tensor CrossEntropy(Tensor directions)
    {
        (Tensor index, Tensor weight) = Neighbours(directions.select(2, 0), _grid.X, _columns);
        if (_grid.Array.IsPlanar)
        {
            (Tensor row, Tensor rowWeight) = Neighbours(directions.select(2, 1), _grid.Y, _rows);
            (index, weight) = ((row.unsqueeze(3) * _columns) + index.unsqueeze(2), rowWeight.unsqueeze(3) * weight.unsqueeze(2));
        }

        return (_logMass.gather(1, index.flatten(1)) * weight.flatten(1)).sum(1) / -directions.size(1);
    }

    /// <summary>The two sub-cells on an axis whose centres enclose each cosine, and their shares: [batch, users, 2] both.</summary>
    private (Tensor Index, Tensor Weight) Neighbours(Tensor cosines, GridAxis axis, int count)
    {
        Tensor position = (((cosines - axis.Start) * (_perCell / axis.Step)) - 0.5).nan_to_num().clamp(0, count - 1);
        Tensor lower = position.floor().clamp_max(count - 2), share = position - lower;
        return (stack([lower, lower + 1], 2).to(ScalarType.Int64), stack([1 - share, share], 2));
    }

    private Tensor ToCosine(Tensor position, GridAxis axis) => (position * (axis.Step / _perCell)) + axis.Start;

    /// <summary>The quantile function's mean over each window, as a difference of its integral at the window's two ends.</summary>
    private Tensor ReadQuantiles(int users)
    {
        const double half = QuantileReadout.HalfWindow;
        Tensor mass = _logMass.exp(), cumulative = mass.cumsum(1);
        Tensor centres = arange(0.5, users, 1.0, mass.dtype, mass.device);
        Tensor levels = (cat([centres - half, centres + half]) / users).expand(mass.size(0), -1).contiguous();
        Tensor index = searchsorted(cumulative.detach(), levels).clamp_max(_columns - 1);

        // The integral up to a level is the moment of all sub-cells through the one that holds it, less that of the excess.
        Tensor moments = (mass * arange(0.5, _columns, 1.0, mass.dtype, mass.device)).cumsum(1).gather(1, index);
        Tensor excess = cumulative.gather(1, index) - levels;
        Tensor integral = moments - (excess * (index + 1 - ((excess / mass.gather(1, index).clamp_min(1e-7)).clamp(0, 1) / 2)));
        return (integral.narrow(1, users, users) - integral.narrow(1, 0, users)) * (users / (2 * half));
    }

    private Tensor ReadPeaks(int users)
    {
        int stride = _columns + 2;
        Tensor mass = nn.functional.pad(_logMass.exp().view(-1, _rows, _columns), [1, 1, 1, 1]).flatten(1);
        Tensor taps = arange(9, ScalarType.Int64, mass.device), dx = taps.remainder(3), dy = taps.div(3, RoundingMode.floor);
        var peaks = new Tensor[users];
        for (int k = 0; k < users; k++)
        {
            Tensor image = mass.detach().view(-1, _rows + 2, stride);
            Tensor bands = image.narrow(1, 0, _rows) + image.narrow(1, 1, _rows) + image.narrow(1, 2, _rows);
            Tensor best = (bands.narrow(2, 0, _columns) + bands.narrow(2, 1, _columns) + bands.narrow(2, 2, _columns)).flatten(1).argmax(1, keepdim: true);
            Tensor column = best.remainder(_columns) + dx, row = best.div(_columns, RoundingMode.floor) + dy, index = (row * stride) + column;
            Tensor window = mass.gather(1, index), whole = window.sum(1, keepdim: true).clamp_min(1e-12), shares = window / whole;
            peaks[k] = stack([ToCosine((shares * column).sum(1) - 0.5, _grid.X), ToCosine((shares * row).sum(1) - 0.5, _grid.Y)], 1);
            mass = mass.scatter(1, index, shares * (whole - (1.0 / users)).clamp_min(0));
        }

        Tensor directions = stack(peaks, 1);
        return directions.gather(1, directions.narrow(2, 0, 1).argsort(1).expand(-1, -1, 2));
    }
}
