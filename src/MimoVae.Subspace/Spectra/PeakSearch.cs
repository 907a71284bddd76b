using System.Numerics.Tensors;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Finds a cost's lowest local minima: a scan of the whole region, a finer scan around each candidate, which parts close
/// pairs, and Newton steps on finite differences. A slope that runs out of the region is no minimum.
/// </summary>
internal sealed class PeakSearch
{
    private const int ScanLimit = 1 << 24, SpareCandidates = 3, ZoomReach = 3, PolishSteps = 60;

    private readonly SearchRegion _region;
    private readonly Manifold _manifold;
    private readonly Axis _ux, _uy;
    private readonly int _zoom;
    private readonly double _sameWithinTurns;

    public PeakSearch(SearchRegion region, Manifold manifold)
    {
        (_region, _manifold, _zoom) = (region, manifold, manifold.IsPlanar ? 4 : 16);
        (_ux, _uy) = region.Grid(pointsPerBeam: manifold.IsPlanar ? 8 : 24);
        _sameWithinTurns = manifold.Offsets.Max(offset => (Math.Abs(offset.X) * _ux.Step) + (Math.Abs(offset.Y) * _uy.Step)) / _zoom / 2;
        if ((long)_ux.Count * _uy.Count > ScanLimit)
        {
            throw new ArgumentException("The sector holds too many of this array's beams to search. Narrow the sector, and check that the positions are in wavelengths.");
        }
    }

    public IEnumerable<Direction> Find(SpectrumCost cost, int count)
    {
        double[] scan = cost.Evaluate(_ux, _uy);
        if (count == 0 || TensorPrimitives.Max(scan) - TensorPrimitives.Min(scan) <= 1e-6 * Math.Abs(scan[0]))
        {
            return [];
        }

        var found = new List<Minimum>();
        int visited = 0;
        foreach (Minimum candidate in Minima(scan, _ux, _uy).Where(InRegion).OrderBy(minimum => minimum.Cost))
        {
            // A coarse scan misjudges depths a little, so a few more candidates are refined than are needed.
            if (++visited > count + SpareCandidates && found.Count >= count)
            {
                break;
            }

            Axis ux = Zoom(candidate.Ux, _ux), uy = Zoom(candidate.Uy, _uy);
            foreach (Minimum start in Minima(cost.Evaluate(ux, uy), ux, uy).OrderBy(minimum => minimum.Cost).Take(count + SpareCandidates).DefaultIfEmpty(candidate))
            {
                Keep(found, Polish(cost, start, ux.Step, uy.Step));
            }
        }

        return found.OrderBy(minimum => minimum.Cost).Take(count).Select(minimum => _region.Clamp(minimum.Ux, minimum.Uy));
    }

    private static List<Minimum> Minima(double[] cost, Axis ux, Axis uy)
    {
        var minima = new List<Minimum>();
        int width = ux.Count, border = uy.Count == 1 ? 0 : 1;
        for (int y = border; y < uy.Count - border; y++)
        {
            for (int x = 1, i = (y * width) + 1; x < width - 1; x++, i++)
            {
                double value = cost[i];
                if (value < cost[i - 1] && value <= cost[i + 1]
                    && (border == 0 || (value < TensorPrimitives.Min(cost.AsSpan(i - width - 1, 3)) && value <= TensorPrimitives.Min(cost.AsSpan(i + width - 1, 3)))))
                {
                    minima.Add(new(ux[x], uy[y], value));
                }
            }
        }

        return minima;
    }

    /// <summary>Walks downhill on a 3×3 stencil, which shrinks whenever the fitted parabola's minimum lies inside it.</summary>
    private static Minimum Polish(SpectrumCost cost, Minimum point, double stepX, double stepY)
    {
        bool planar = stepY > 0;
        for (int step = 0, shrinks = 0; step < PolishSteps && shrinks < 3; step++)
        {
            double[] f = cost.Evaluate(Axis.Around(point.Ux, stepX, 1), planar ? Axis.Around(point.Uy, stepY, 1) : Axis.Point(0));
            int c = f.Length / 2;
            double gx = (f[c + 1] - f[c - 1]) / 2, hxx = f[c + 1] + f[c - 1] - (2 * f[c]);
            (double gy, double hyy, double hxy) = planar ? ((f[7] - f[1]) / 2, f[7] + f[1] - (2 * f[4]), (f[8] + f[0] - f[2] - f[6]) / 4) : (0, hxx, 0);
            double determinant = (hxx * hyy) - (hxy * hxy), dx, dy;
            if (hxx > 0 && determinant > 0)
            {
                (dx, dy) = (((hxy * gy) - (hyy * gx)) / determinant, ((hxy * gx) - (hxx * gy)) / determinant);
            }
            else
            {
                int lowest = TensorPrimitives.IndexOfMin(f);
                (dx, dy) = ((lowest % 3) - 1, planar ? (lowest / 3) - 1 : 0);
            }

            double length = Math.Max(Math.Abs(dx), Math.Abs(dy)), scale = 2 / Math.Max(2, length);
            point = new(point.Ux + (scale * dx * stepX), point.Uy + (scale * dy * stepY), f[c]);
            if (length < 1)
            {
                (stepX, stepY, shrinks) = (stepX / 8, stepY / 8, shrinks + 1);
            }
        }

        return point;
    }

    private Axis Zoom(double centre, Axis scan) => scan.Count == 1 ? scan : Axis.Around(centre, scan.Step / _zoom, ZoomReach * _zoom);

    private bool InRegion(Minimum minimum) => _region.Excess(minimum.Ux, minimum.Uy) <= 1;

    /// <summary>Adds a minimum, unless it or an alias of it is there already. Of two aliases, the one nearer the sector stays.</summary>
    private void Keep(List<Minimum> found, Minimum minimum)
    {
        if (!InRegion(minimum))
        {
            return;
        }

        int twin = found.FindIndex(other => _manifold.Offsets.All(offset =>
        {
            double turns = (offset.X * (other.Ux - minimum.Ux)) + (offset.Y * (other.Uy - minimum.Uy));
            return Math.Abs(turns - Math.Round(turns)) < _sameWithinTurns;
        }));
        if (twin < 0)
        {
            found.Add(minimum);
        }
        else if (_region.Excess(minimum.Ux, minimum.Uy) < _region.Excess(found[twin].Ux, found[twin].Uy))
        {
            found[twin] = minimum;
        }
    }

    private readonly record struct Minimum(double Ux, double Uy, double Cost);
}
