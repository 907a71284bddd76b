using MimoVae.Channels;
using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The differentiable form of <see cref="QuantileReadout"/>. The quantile function's mean over a window is the difference of
/// its integral at the window's two ends. Positions are counted in sub-cells from the grid's lower edge.
/// </summary>
internal sealed class TensorQuantileReadout(SubCellAxis axis) : TensorReadout
{
    private const double HalfWindow = QuantileReadout.HalfWindow;

    /// <summary>Quantiles of a known number of users need no equal shares. Counting does.</summary>
    public override double CoverageWeight(UserCount users) => users.IsFixed ? 0 : 0.01;

    public override Tensor Read(Tensor mass, int users, bool training)
    {
        if (!axis.Cells.IsPeriodic)
        {
            return axis.ToCoordinate(ReadLine(mass, users, training)).unsqueeze(2);
        }

        // A circle is cut where it has the least mass, and read like a line.
        Tensor cellMass = mass.detach().view(-1, axis.Cells.Cells, axis.PerCell).sum(2);
        Tensor cut = cellMass.Plus(cellMass.roll(1, 1)).argmin(1, keepdim: true).to(mass.dtype).Times(axis.PerCell);
        Tensor fromCut = axis.Wrapped(cut.Plus(mass.CountLike(0, axis.Count))).@long();
        Tensor positions = axis.Wrapped(ReadLine(mass.gather(1, fromCut), users, training).Plus(cut));
        return axis.ToCoordinate(positions.sort(1).Values).unsqueeze(2);
    }

    /// <summary>The users' positions: [batch, users].</summary>
    private Tensor ReadLine(Tensor mass, int users, bool training)
    {
        // Each user has three levels of cumulative mass: its window's two ends and its middle.
        Tensor middles = mass.CountLike(0.5, users);
        Tensor levels = cat([middles.Plus(-HalfWindow), middles.Plus(HalfWindow), middles]).Over(users);
        levels = levels.expand(mass.size(0), -1).contiguous();
        Tensor cumulative = mass.cumsum(1);
        Tensor lowerEdge = searchsorted(cumulative.detach(), levels).to(mass.dtype).AtMost(axis.Count - 1);
        Tensor upperEdge = lowerEdge.Plus(1);
        Tensor index = lowerEdge.@long();

        // The integral up to a level is the moment of all sub-cells through the one that holds it, less that of the excess.
        Tensor moments = (mass * mass.CountLike(0.5, axis.Count)).cumsum(1).gather(1, index);
        Tensor excess = cumulative.gather(1, index) - levels;
        Tensor excessWidth = (excess / mass.gather(1, index).AtLeast(1e-7)).AtMost(1);
        Tensor integral = moments - (excess * upperEdge.Plus(excessWidth, factor: -0.5));
        Tensor positions = (AtEnd(integral) - AtStart(integral)).Times(users / (2 * HalfWindow));
        if (!training)
        {
            Tensor covered = AtEnd(upperEdge) - AtStart(lowerEdge);
            positions = where(covered.Exceeds(QuantileReadout.MostCovered(axis.Cells)), AtMiddle(upperEdge - excessWidth), positions);
        }

        return positions;

        Tensor AtStart(Tensor byLevel) => byLevel.narrow(1, 0, users);
        Tensor AtEnd(Tensor byLevel) => byLevel.narrow(1, users, users);
        Tensor AtMiddle(Tensor byLevel) => byLevel.narrow(1, 2 * users, users);
    }
}
