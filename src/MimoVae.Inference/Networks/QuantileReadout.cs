using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a line's users off the density, which is uniform within each sub-cell. User k is the mean of ux between the quantiles
/// (k + ½ ± <see cref="HalfWindow"/>)/K. That is sorted and differentiable, and lets two users share a beam. A window wider than a beam
/// has reached across a gap to another user's mass, and its mean would lie in the gap, so there the median is taken.
/// </summary>
internal static unsafe class QuantileReadout
{
    public const double HalfWindow = 0.21;

    /// <summary>The most sub-cells that a window covers before its median is taken.</summary>
    public static int MostCovered(GridAxis axis) => (int)Math.Round(BeamGrid.SubCells * axis.Beam / axis.Step);

    public static void Read(FloatRows density, double total, BeamGrid grid, UserCount users, Hypothesis result)
    {
        // Where the number varies: the fewest users whose windows are each tight, or failing that the tightest.
        int best = users.Maximum;
        double leastSpread = double.PositiveInfinity;
        for (int count = Math.Max(1, users.Minimum); !users.IsFixed && count <= users.Maximum && leastSpread > grid.X.Beam / 2; count++)
        {
            double spread = Read(density, total, grid.X, count, 0.35, result);
            (best, leastSpread) = spread < leastSpread ? (count, spread) : (best, leastSpread);
        }

        Read(density, total, grid.X, best, HalfWindow, result);
    }

    /// <summary>Returns the width in ux of the widest window.</summary>
    private static double Read(FloatRows density, double total, GridAxis axis, int users, double halfWindow, Hypothesis result)
    {
        float* masses = density.Data;
        int stride = density.Stride, cell = 0, widest = 0;
        double below = 0, share = total / users;
        result.Users = 0;
        for (int k = 0; k < users; k++)
        {
            double from = (k + 0.5 - halfWindow) * share, to = (k + 0.5 + halfWindow) * share, middle = (from + to) / 2, moment = 0, median = 0;
            for (; cell < axis.Cells - 1; cell++)
            {
                double next = below + (masses[cell] + masses[stride + cell] + (masses[(2 * stride) + cell] + masses[(3 * stride) + cell]));
                if (next > from)
                {
                    break;
                }

                below = next;
            }

            int covered = 0;
            double start = below;
            for (int index = cell * BeamGrid.SubCells; start < to && index < axis.Cells * BeamGrid.SubCells; index++)
            {
                double mass = masses[(index % BeamGrid.SubCells * stride) + (index / BeamGrid.SubCells)];
                double low = double.MaxNative(start, from), high = double.MinNative(start + mass, to);
                if (high > low)
                {
                    moment += (high - low) * (index + ((((low + high) / 2) - start) / mass));
                    median = low <= middle ? index + ((middle - start) / mass) : median;
                    covered++;
                }

                start += mass;
            }

            widest = Math.Max(widest, covered);
            result.Add(axis.At((covered > MostCovered(axis) ? median : moment / (to - from)) / BeamGrid.SubCells), 0);
        }

        return widest * axis.Step / BeamGrid.SubCells;
    }
}
