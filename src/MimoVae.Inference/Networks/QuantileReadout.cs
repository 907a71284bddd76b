using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a line's users off the density, which is uniform within each sub-cell. User k is the mean of ux between the
/// quantiles (k + ½ ± <see cref="HalfWindow"/>)/K. That is sorted and differentiable, and lets two users share a beam.
/// A window wider than a beam has reached across a gap to another user's mass. Its mean would lie in the gap, so there the
/// median is taken.
/// </summary>
internal sealed class QuantileReadout(GridAxis axis) : DensityReadout
{
    public const double HalfWindow = 0.21;

    /// <summary>Counting uses wider windows, which a wrong count stretches across a gap.</summary>
    private const double CountingHalfWindow = 0.35;

    private readonly int _mostCovered = MostCovered(axis);

    /// <summary>The most sub-cells that a window covers before its median is taken.</summary>
    public static int MostCovered(GridAxis axis) => (int)Math.Round(BeamGrid.SubCells * axis.Beam / axis.Step);

    public override void Read(Density density, UserCount users, Hypothesis result)
    {
        int count = users.IsFixed ? users.Maximum : Count(density, users, scratch: result);
        ReadWindows(density, count, HalfWindow, result);
    }

    /// <summary>The fewest users whose windows are each within half a beam, or failing that those with the tightest windows.</summary>
    private int Count(Density density, UserCount users, Hypothesis scratch)
    {
        int best = users.Maximum;
        double leastSpread = double.PositiveInfinity;
        for (int count = Math.Max(1, users.Minimum); count <= users.Maximum && leastSpread > axis.Beam / 2; count++)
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
