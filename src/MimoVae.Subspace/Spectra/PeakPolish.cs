using System.Numerics.Tensors;

namespace MimoVae.Subspace;

/// <summary>Walks downhill on a stencil of 3 or 3×3 points, which shrinks whenever the fitted parabola's minimum lies inside it.</summary>
internal static class PeakPolish
{
    private const int MostSteps = 60;
    private const int Shrinks = 3;
    private const int ShrinkFactor = 8;

    /// <summary>The longest move, in steps of the stencil.</summary>
    private const double LongestMove = 2;

    private const int Side = 3;

    /// <summary>The minimum near a point. A line has a <paramref name="stepY"/> of zero.</summary>
    public static Minimum Descend(SpectrumCost cost, Minimum point, double stepX, double stepY)
    {
        bool planar = stepY > 0;
        Span<double> stencil = stackalloc double[planar ? Side * Side : Side];
        int shrinks = 0;
        for (int step = 0; step < MostSteps && shrinks < Shrinks; step++)
        {
            Axis ux = Axis.Around(point.Ux, stepX, 1);
            Axis uy = planar ? Axis.Around(point.Uy, stepY, 1) : Axis.Point(0);
            cost.Evaluate(new Grid(ux, uy), stencil);
            (double dx, double dy) = Move(stencil, planar);

            double length = Math.Max(Math.Abs(dx), Math.Abs(dy));
            double scale = LongestMove / Math.Max(LongestMove, length);
            point = new Minimum(point.Ux + (scale * dx * stepX), point.Uy + (scale * dy * stepY), stencil[stencil.Length / 2]);
            if (length < 1)
            {
                stepX /= ShrinkFactor;
                stepY /= ShrinkFactor;
                shrinks++;
            }
        }

        return point;
    }

    /// <summary>Newton's move −H⁻¹·g from finite differences or, where H is not positive, the move to the lowest point.</summary>
    private static (double X, double Y) Move(ReadOnlySpan<double> stencil, bool planar)
    {
        // Neighbours in x are 1 apart, and neighbours in y a whole side.
        int centre = stencil.Length / 2;
        double gx = (stencil[centre + 1] - stencil[centre - 1]) / 2;
        double hxx = stencil[centre + 1] + stencil[centre - 1] - (2 * stencil[centre]);
        double gy = planar ? (stencil[centre + Side] - stencil[centre - Side]) / 2 : 0;
        double hyy = planar ? stencil[centre + Side] + stencil[centre - Side] - (2 * stencil[centre]) : hxx;
        double hxy = planar ? (stencil[^1] + stencil[0] - stencil[Side - 1] - stencil[^Side]) / 4 : 0;
        double determinant = (hxx * hyy) - (hxy * hxy);
        if (hxx > 0 && determinant > 0)
        {
            return (((hxy * gy) - (hyy * gx)) / determinant, ((hxy * gx) - (hxx * gy)) / determinant);
        }

        int lowest = TensorPrimitives.IndexOfMin(stencil);
        return ((lowest % Side) - 1, planar ? (lowest / Side) - 1 : 0);
    }
}
