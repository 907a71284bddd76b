using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>
/// The Compact AoA path on one axis, whose users are the quantiles that <see cref="QuantileReadout"/> defines. Positions
/// are counted in sub-cells, from the grid's lower edge or from where a circle is cut.
/// </summary>
internal sealed class LinePass(DensityPass network, UserCount users) : AoaPass
{
    private const int PerCell = BeamGrid.SubCells;
    private const int CoveredSubCells = 4;

    private readonly GridAxis _axis = network.Grid.X;
    private readonly double _coverageWeight = TensorReadout.For(network.Grid).CoverageWeight(users);
    private readonly QuantileReadout _readout = new(network.Grid.X);
    private readonly Hypothesis _found = new(users.Maximum);

    /// <summary>For each user, where its window starts and where it ends.</summary>
    private readonly Quantile[] _windowEnds = new Quantile[2 * users.Maximum];
    private readonly Coordinates[] _windowSlopes = new Coordinates[users.Maximum];
    private int _cut;

    /// <summary>The window of the first user. A circle's windows count from the cut, and its users from a bearing of zero.</summary>
    private int _firstWindow;

    private int Count => PerCell * _axis.Cells;

    public override double InitializationLoss(ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels)
    {
        network.Forward(features);
        double loss = 0;
        foreach (Coordinates label in labels)
        {
            double position = Within(FromFirstCentre(label), 0, Count - 1);
            int lower = (int)Within(Math.Floor(position), 0, Count - 2);
            double upperShare = position - lower;
            loss += AddSurprise(lower, count: 1, (1 - upperShare) / labels.Length);
            loss += AddSurprise(lower + 1, count: 1, upperShare / labels.Length);
        }

        return loss;
    }

    public override void EstimateDirections(
        ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels, bool training, Span<Coordinates> directions)
    {
        network.Forward(features);
        if (!training)
        {
            _readout.Read(network.Density, labels.Length, _found);
            _found.Sources.CopyTo(directions);
            PutInOrder(directions);
            return;
        }

        _cut = _axis.IsPeriodic ? PerCell * _readout.EmptiestEdge(network.Density.Masses) : 0;
        FindWindowEnds(labels.Length);
        for (int k = 0; k < labels.Length; k++)
        {
            double position = (_windowEnds[(2 * k) + 1].Integral - _windowEnds[2 * k].Integral) / WindowMass(labels.Length);
            directions[k] = new(_axis.At((_cut + position) / PerCell), 0);
        }

        PutInOrder(directions);
        for (int k = 0; k < labels.Length && _coverageWeight > 0; k++)
        {
            int second = (int)Within(Math.Floor(FromFirstCentre(labels[k])), 1, Count - 3);
            AddSurprise(second - 1, CoveredSubCells, _coverageWeight / labels.Length);
        }
    }

    public override void Backward(ReadOnlySpan<Coordinates> directionSlopes, Span<float> gradient)
    {
        for (int k = 0; k < directionSlopes.Length; k++)
        {
            _windowSlopes[(_firstWindow + k) % directionSlopes.Length] = directionSlopes[k];
        }

        // A sub-cell's mass moves the integral up to each higher end by the distance from that end to its own centre.
        // Going downward, these are the sums over the ends passed so far of their slopes, and of slope × position.
        double slopes = 0;
        double moments = 0;
        int end = (2 * directionSlopes.Length) - 1;
        for (int index = end < 0 ? -1 : _windowEnds[end].Index; index >= 0; index--)
        {
            double massSlope = (slopes * (index + 0.5)) - moments;
            for (; end >= 0 && _windowEnds[end].Index == index; end--)
            {
                double positionSlope = _windowSlopes[end / 2].U * _axis.Step / PerCell;
                double integralSlope = (end % 2 == 1 ? positionSlope : -positionSlope) / WindowMass(directionSlopes.Length);
                double share = _windowEnds[end].Share;
                massSlope -= integralSlope * share * share / 2;
                slopes += integralSlope;
                moments += integralSlope * (index + share);
            }

            At(network.MassSlope, _cut + index) += (float)massSlope;
        }

        network.Backward(gradient);
    }

    private static double WindowMass(int users) => 2 * QuantileReadout.HalfWindow / users;

    /// <summary>Brings a circle's directions within one turn, and rotates them into rising order, which the prior's users have.</summary>
    private void PutInOrder(Span<Coordinates> directions)
    {
        if (!_axis.IsPeriodic)
        {
            return;
        }

        _firstWindow = 0;
        for (int k = 0; k < directions.Length; k++)
        {
            directions[k] = network.Grid.Space.Normalise(directions[k]);
            _firstWindow = directions[k].U < directions[_firstWindow].U ? k : _firstWindow;
        }

        directions.Sort((first, second) => first.U.CompareTo(second.U));
    }

    private void FindWindowEnds(int count)
    {
        FloatRows masses = network.Density.Masses;
        int index = 0;
        double mass = At(masses, _cut);
        double massBelow = 0;
        double momentBelow = 0;
        for (int end = 0; end < 2 * count; end++)
        {
            double side = end % 2 == 0 ? -QuantileReadout.HalfWindow : QuantileReadout.HalfWindow;
            double level = ((end / 2) + 0.5 + side) / count;
            while (massBelow + mass < level && index < Count - 1)
            {
                massBelow += mass;
                momentBelow += mass * (index + 0.5);
                index++;
                mass = At(masses, _cut + index);
            }

            double share = (level - massBelow) / mass;
            _windowEnds[end] = new(index, share, momentBelow + ((level - massBelow) * (index + (share / 2))));
        }
    }

    /// <summary>Returns −weight · log of the mass in some neighbouring sub-cells, and adds its slope.</summary>
    private double AddSurprise(int first, int count, double weight)
    {
        double mass = 0;
        for (int index = first; index < first + count; index++)
        {
            mass += At(network.Density.Masses, Wrapped(index));
        }

        if (mass == 0)
        {
            return -weight * DirectionDensity.LowestLogMass;
        }

        for (int index = first; index < first + count; index++)
        {
            At(network.MassSlope, Wrapped(index)) -= (float)(weight / mass);
        }

        return -weight * Math.Log(mass);
    }

    /// <summary>A sub-cell's entry. On a circle the index may run into a second turn.</summary>
    private ref float At(FloatRows rows, int index)
    {
        uint inTurn = (uint)(index < Count ? index : index - Count);
        return ref rows[(int)(inTurn % PerCell)][(int)(inTurn / PerCell)];
    }

    private int Wrapped(int index) => (index + Count) % Count;

    /// <summary>A line's positions stop at its ends. A circle has none.</summary>
    private double Within(double position, int first, int last) => _axis.IsPeriodic ? position : Math.Clamp(position, first, last);

    private double FromFirstCentre(Coordinates place) => (PerCell * _axis.PositionOf(place.U)) - 0.5;

    /// <summary>The place where the cumulative mass reaches a level.</summary>
    /// <param name="Index">Its sub-cell.</param>
    /// <param name="Share">The share of that sub-cell that lies below it.</param>
    /// <param name="Integral">The integral of the quantile function up to the level.</param>
    private readonly record struct Quantile(int Index, double Share, double Integral);
}
