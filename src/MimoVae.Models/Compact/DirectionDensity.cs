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
        _logMass = (planar ? logits.view(-1, grid.Y.Cells, grid.X.Cells, 2, 2).transpose(2, 3) : logits).flatten(1).log_softmax(1).AtLeast(LowestLogMass);
    }

    /// <summary>What to add to the logits to keep the density in the sector: [cell row, cell column, sub-cell].</summary>
    public static Tensor ClosedSubCells(BeamGrid grid) => HostTensors.FromFloats(
        [.. grid.Cells.SelectMany(cell => Enumerable.Range(0, BeamGrid.SubCells).Select(subCell => grid.IsOpen(cell % grid.Stride, cell / grid.Stride, subCell) ? 0 : -1e30f))],
        [grid.Y.Cells, grid.X.Cells, BeamGrid.SubCells],
        CPU);

    /// <summary>The users' direction cosines in order of rising ux: [batch, users, axes].</summary>
    /// <param name="users">The number of users.</param>
    /// <param name="training">Whether a window that reaches across a gap keeps its mean, whose gradient pulls the stray mass back.</param>
    public Tensor Read(int users, bool training = false) => _grid.Array.IsPlanar ? ReadPeaks(users) : ToCosine(ReadQuantiles(users, training), _grid.X).unsqueeze(2);

    /// <summary>The mean over the users of −log mass, with each direction shared linearly among the sub-cells around it: [batch].</summary>
    public Tensor CrossEntropy(Tensor directions)
    {
        (Tensor index, Tensor weight) = Neighbours(directions.select(2, 0), _grid.X, _columns);
        if (_grid.Array.IsPlanar)
        {
            (Tensor row, Tensor rowWeight) = Neighbours(directions.select(2, 1), _grid.Y, _rows);
            (index, weight) = (index.unsqueeze(2).Plus(row.unsqueeze(3), factor: _columns), rowWeight.unsqueeze(3) * weight.unsqueeze(2));
        }

        return (_logMass.gather(1, index.flatten(1).@long()) * weight.flatten(1)).sum(1).Over(-directions.size(1));
    }

    /// <summary>The mean over the users of −log of the mass in the four sub-cells per axis around each: [batch]. It ignores where in them the mass lies.</summary>
    public Tensor Coverage(Tensor directions)
    {
        Tensor index = Around(0, _grid.X, _columns);
        if (_grid.Array.IsPlanar)
        {
            index = index.unsqueeze(2).Plus(Around(1, _grid.Y, _rows).unsqueeze(3), factor: _columns);
        }

        return _logMass.gather(1, index.flatten(1).@long()).view(directions.size(0), directions.size(1), -1).logsumexp(2).mean([1]).neg();

        Tensor Around(int cosine, GridAxis axis, int count) =>
            Position(directions.narrow(2, cosine, 1), axis).floor().AtLeast(1).AtMost(count - 3).Plus(directions.CountLike(-1, 4));
    }

    /// <summary>A cosine in sub-cells from the first one's centre.</summary>
    private Tensor Position(Tensor cosines, GridAxis axis) => cosines.Plus(-axis.Start).Times(_perCell / axis.Step).Plus(-0.5).nan_to_num();

    /// <summary>The two sub-cells on an axis whose centres enclose each cosine, and their shares: [batch, users, 2] both.</summary>
    private (Tensor Index, Tensor Weight) Neighbours(Tensor cosines, GridAxis axis, int count)
    {
        Tensor position = Position(cosines, axis).AtLeast(0).AtMost(count - 1);
        Tensor lower = position.floor().AtMost(count - 2), share = position - lower;
        return (stack([lower, lower.Plus(1)], 2), stack([share.neg().Plus(1), share], 2));
    }

    private Tensor ToCosine(Tensor position, GridAxis axis) => position.Times(axis.Step / _perCell).Plus(axis.Start);

    /// <summary>The quantile function's mean over each window, as a difference of its integral at the window's two ends.</summary>
    private Tensor ReadQuantiles(int users, bool training)
    {
        const double half = QuantileReadout.HalfWindow;
        Tensor mass = _logMass.exp(), cumulative = mass.cumsum(1), centres = mass.CountLike(0.5, users);
        Tensor levels = cat([centres.Plus(-half), centres.Plus(half), centres]).Over(users).expand(mass.size(0), -1).contiguous();
        Tensor position = searchsorted(cumulative.detach(), levels).to(mass.dtype).AtMost(_columns - 1), index = position.@long(), edge = position.Plus(1);

        // The integral up to a level is the moment of all sub-cells through the one that holds it, less that of the excess.
        Tensor moments = (mass * mass.CountLike(0.5, _columns)).cumsum(1).gather(1, index);
        Tensor excess = cumulative.gather(1, index) - levels, excessWidth = (excess / mass.gather(1, index).AtLeast(1e-7)).AtMost(1);
        Tensor integral = moments - (excess * edge.Plus(excessWidth, factor: -0.5));
        Tensor means = (integral.narrow(1, users, users) - integral.narrow(1, 0, users)).Times(users / (2 * half));
        if (training)
        {
            return means;
        }

        Tensor covered = edge.narrow(1, users, users) - position.narrow(1, 0, users), medians = (edge - excessWidth).narrow(1, 2 * users, users);
        return where(covered.Exceeds(QuantileReadout.MostCovered(_grid.X)), medians, means);
    }

    private Tensor ReadPeaks(int users)
    {
        int stride = _columns + 2;
        Tensor mass = nn.functional.pad(_logMass.exp().view(-1, _rows, _columns), [1, 1, 1, 1]).flatten(1);
        Tensor steps = mass.CountLike(0, 3), dx = steps.repeat(3), dy = steps.repeat_interleave(3);
        var peaks = new Tensor[users];
        for (int k = 0; k < users; k++)
        {
            Tensor best = SumOfThree(SumOfThree(mass.detach().view(-1, _rows + 2, stride), 1), 2).flatten(1).argmax(1, keepdim: true).to(mass.dtype);
            Tensor top = best.Plus(0.5).Over(_columns).floor(), column = best.Plus(top, factor: -_columns).Plus(dx), row = top.Plus(dy);
            Tensor index = column.Plus(row, factor: stride).@long(), window = mass.gather(1, index);
            Tensor whole = window.sum(1, keepdim: true).AtLeast(1e-12), shares = window / whole;
            peaks[k] = stack([ToCosine((shares * column).sum(1).Plus(-0.5), _grid.X), ToCosine((shares * row).sum(1).Plus(-0.5), _grid.Y)], 1);
            mass = mass.scatter(1, index, shares * whole.Plus(-1.0 / users).AtLeast(0));
        }

        Tensor directions = stack(peaks, 1);
        return directions.gather(1, directions.narrow(2, 0, 1).argsort(1).expand(-1, -1, 2));

        static Tensor SumOfThree(Tensor image, int axis) =>
            image.narrow(axis, 0, image.size(axis) - 2).Plus(image.narrow(axis, 1, image.size(axis) - 2)).Plus(image.narrow(axis, 2, image.size(axis) - 2));
    }
}
