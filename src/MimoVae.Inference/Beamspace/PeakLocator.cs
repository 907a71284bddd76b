using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Places a peak of the beams' power between the cells of the grid.</summary>
internal static class PeakLocator
{
    /// <param name="grid">The grid.</param>
    /// <param name="powers">Each cell's power.</param>
    /// <param name="peak">The cell that has the most near the peak.</param>
    public static Coordinates Locate(BeamGrid grid, ReadOnlySpan<float> powers, int peak)
    {
        (int row, int column) = Math.DivRem(peak, grid.Stride);
        return new(Interpolate(powers, peak, step: 1, grid.X, column), Interpolate(powers, peak, grid.Stride, grid.Y, row));
    }

    /// <summary>A peak's coordinate along one axis. A beam's amplitude is close to a parabola near its top.</summary>
    private static double Interpolate(ReadOnlySpan<float> powers, int peak, int step, GridAxis axis, int cell)
    {
        bool isFirst = cell == 0;
        bool isLast = cell == axis.Cells - 1;
        if ((isFirst || isLast) && !axis.IsPeriodic)
        {
            return axis.At(cell + 0.5);
        }

        int across = step * (axis.Cells - 1);
        double before = MathF.Sqrt(powers[isFirst ? peak + across : peak - step]);
        double after = MathF.Sqrt(powers[isLast ? peak - across : peak + step]);
        double bend = (2 * MathF.Sqrt(powers[peak])) - before - after;
        double shift = bend > 0 ? Math.Clamp((after - before) / (2 * bend), -0.5, 0.5) : 0;
        return axis.At(cell + 0.5 + shift);
    }
}
