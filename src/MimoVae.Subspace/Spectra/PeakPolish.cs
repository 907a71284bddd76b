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
        int shrinks = 0;
        for (int step = 0; step < MostSteps && shrinks < Shrinks; step++)
        {
            Axis ux = Axis.Around(point.Ux, stepX, 1);
            Axis uy = planar ? Axis.Around(point.Uy, stepY, 1) : Axis.Point(0);
            double[] stencil = cost.Evaluate(ux, uy);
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
    private static (double X, double Y) Move(double[] stencil, bool planar)
    {
        double gx = (At(1, 0) - At(-1, 0)) / 2;
        double hxx = At(1, 0) + At(-1, 0) - (2 * At(0, 0));
        double gy = planar ? (At(0, 1) - At(0, -1)) / 2 : 0;
        double hyy = planar ? At(0, 1) + At(0, -1) - (2 * At(0, 0)) : hxx;
        double hxy = planar ? (At(1, 1) + At(-1, -1) - At(1, -1) - At(-1, 1)) / 4 : 0;
        double determinant = (hxx * hyy) - (hxy * hxy);
        if (hxx > 0 && determinant > 0)
        {
            return (((hxy * gy) - (hyy * gx)) / determinant, ((hxy * gx) - (hxx * gy)) / determinant);
        }

        int lowest = TensorPrimitives.IndexOfMin(stencil);
        return ((lowest % Side) - 1, planar ? (lowest / Side) - 1 : 0);

        double At(int x, int y) => stencil[(stencil.Length / 2) + (Side * y) + x];
    }
}
