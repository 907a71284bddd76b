using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a line's users off the density, which is uniform within each sub-cell. User k is the mean of ux between the
/// quantiles (k + ½ ± <see cref="HalfWindow"/>)/K. That is sorted and differentiable, and lets two users share a beam.
/// A window wider than a beam has reached across a gap to another user's mass. Its mean would lie in the gap, so there the
/// median is taken. A circle of bearings is cut where it has the least mass, and read like a line.
/// </summary>
internal sealed class QuantileReadout(GridAxis axis) : DensityReadout
{
    public const double HalfWindow = 0.21;

    /// <summary>Counting uses wider windows, which a wrong count stretches across a gap.</summary>
    private const double CountingHalfWindow = 0.35;

    private readonly int _mostCovered = MostCovered(axis);

    /// <summary>A circle's masses, from the cut on.</summary>
    private readonly FloatRows _unrolled = new(BeamGrid.SubCells, axis.Cells);

    /// <summary>The most sub-cells that a window covers before its median is taken.</summary>
    public static int MostCovered(GridAxis axis) => (int)Math.Round(BeamGrid.SubCells * axis.Beam / axis.Step);

    public override void Read(Density density, UserCount users, Hypothesis result) => Read(density, users.Minimum, users.Maximum, result);

    public void Read(Density density, int users, Hypothesis result) => Read(density, users, users, result);

    private void Read(Density density, int fewest, int most, Hypothesis result)
    {
        int cut = axis.IsPeriodic ? EmptiestEdge(density.Masses) : 0;
        density = cut == 0 ? density : density with { Masses = Unroll(density.Masses, cut) };
        int count = fewest == most ? most : Count(density, fewest, most, scratch: result);
        ReadWindows(density, count, HalfWindow, result);
        for (int k = 0; k < result.Count && cut > 0; k++)
        {
            result[k] += Coordinates.Along(axis: 0, cut * axis.Step);
        }
    }

    /// <summary>The cell whose lower edge has the least mass in the two cells beside it.</summary>
    public int EmptiestEdge(FloatRows masses)
    {
        int emptiest = 0;
        float least = float.PositiveInfinity;
        float before = MassOf(masses, axis.Cells - 1);
        for (int cell = 0; cell < axis.Cells; cell++)
        {
            float after = MassOf(masses, cell);
            if (before + after < least)
            {
                least = before + after;
                emptiest = cell;
            }

            before = after;
        }

        return emptiest;
    }

    private static float MassOf(FloatRows masses, int cell) => masses[0][cell] + masses[1][cell] + masses[2][cell] + masses[3][cell];

    private FloatRows Unroll(FloatRows masses, int cut)
    {
        for (int subCell = 0; subCell < BeamGrid.SubCells; subCell++)
        {
            masses[subCell][cut..axis.Cells].CopyTo(_unrolled[subCell]);
            masses[subCell][..cut].CopyTo(_unrolled[subCell][(axis.Cells - cut)..]);
        }

        return _unrolled;
    }

    /// <summary>The fewest users whose windows are each within half a beam, or failing that those with the tightest windows.</summary>
    private int Count(Density density, int fewest, int most, Hypothesis scratch)
    {
        int best = most;
        double leastSpread = double.PositiveInfinity;
        for (int count = Math.Max(1, fewest); count <= most && leastSpread > axis.Beam / 2; count++)
        {
            double spread = ReadWindows(density, count, CountingHalfWindow, scratch);
            if (spread < leastSpread)
            {
                best = count;
                leastSpread = spread;
            }
        }

        return best;
    }

    /// <summary>Writes the users, and returns the width in ux of the widest window.</summary>
    private double ReadWindows(Density density, int users, double halfWindow, Hypothesis result)
    {
        double share = density.Total / users;
        int cell = 0;
        double massBelowCell = 0;
        int widest = 0;
        result.Clear();
        for (int k = 0; k < users; k++)
        {
            double from = (k + 0.5 - halfWindow) * share;
            double to = (k + 0.5 + halfWindow) * share;
            SkipCellsBelow(density.Masses, from, ref cell, ref massBelowCell);
            (double position, int covered) = ReadWindow(density.Masses, cell, massBelowCell, from, to);
            result.Add(new(axis.At(position / BeamGrid.SubCells), 0));
            widest = Math.Max(widest, covered);
        }

        return widest * axis.Step / BeamGrid.SubCells;
    }

    /// <summary>Moves on to the cell in which the cumulative mass passes a level.</summary>
    private void SkipCellsBelow(FloatRows masses, double level, ref int cell, ref double massBelowCell)
    {
        ReadOnlySpan<float> first = masses[0];
        ReadOnlySpan<float> second = masses[1];
        ReadOnlySpan<float> third = masses[2];
        ReadOnlySpan<float> fourth = masses[3];
        int index = cell;
        double below = massBelowCell;
        for (; index < axis.Cells - 1; index++)
        {
            double next = below + (first[index] + second[index] + (third[index] + fourth[index]));
            if (next > level)
            {
                break;
            }

            below = next;
        }

        cell = index;
        massBelowCell = below;
    }

    /// <summary>
    /// The position, in sub-cells, of the mass between two cumulative levels, and the number of sub-cells that it
    /// covers.
    /// </summary>
    private (double Position, int Covered) ReadWindow(FloatRows masses, int firstCell, double massBelow, double from, double to)
    {
        double middle = (from + to) / 2;
        double moment = 0;
        double median = 0;
        int covered = 0;
        for (int index = firstCell * BeamGrid.SubCells; massBelow < to && index < axis.Cells * BeamGrid.SubCells; index++)
        {
            double mass = masses[index % BeamGrid.SubCells][index / BeamGrid.SubCells];
            double low = double.MaxNative(massBelow, from);
            double high = double.MinNative(massBelow + mass, to);
            if (high > low)
            {
                double centre = index + ((((low + high) / 2) - massBelow) / mass);
                moment += (high - low) * centre;
                median = low <= middle ? index + ((middle - massBelow) / mass) : median;
                covered++;
            }

            massBelow += mass;
        }

        return (covered > _mostCovered ? median : moment / (to - from), covered);
    }
}
