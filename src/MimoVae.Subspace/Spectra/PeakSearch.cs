using System.Numerics.Tensors;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Finds a cost's lowest local minima: a scan of the whole region, a finer scan around each candidate, which parts close
/// pairs, and Newton steps on finite differences. A slope that runs out of the region is no minimum.
/// </summary>
internal sealed class PeakSearch
{
    private const int ScanLimit = 1 << 24;
    private const int SpareCandidates = 3;

    // The scan's points in a beam, and how many times finer the zoom is. A plane has fewer, since they are squared.
    private const int LinePointsPerBeam = 24;
    private const int LineZoom = 16;
    private const int PlanePointsPerBeam = 8;
    private const int PlaneZoom = 4;

    /// <summary>The scan's steps that a zoom covers on each side.</summary>
    private const int ZoomReach = 3;

    /// <summary>A cost that varies by less than this share has no peaks.</summary>
    private const double FlatShare = 1e-6;

    private readonly SearchRegion _region;
    private readonly Manifold _manifold;
    private readonly Axis _ux;
    private readonly Axis _uy;
    private readonly int _zoom;
    private readonly double _sameWithinTurns;

    public PeakSearch(SearchRegion region, Manifold manifold)
    {
        bool planar = manifold.Space.HasElevation;
        _region = region;
        _manifold = manifold;
        _zoom = planar ? PlaneZoom : LineZoom;
        (_ux, _uy) = region.Grid(planar ? PlanePointsPerBeam : LinePointsPerBeam);

        // Two minima are one if they are less than half a step of the zoom apart.
        double turnsPerStep = manifold.Space.IsCurved
            ? manifold.Offsets.Max(offset => offset.Length) * _ux.Step
            : manifold.Offsets.Max(offset => (Math.Abs(offset.X) * _ux.Step) + (Math.Abs(offset.Y) * _uy.Step));
        _sameWithinTurns = turnsPerStep / _zoom / 2;
        if ((long)_ux.Count * _uy.Count > ScanLimit)
        {
            throw new ArgumentException(
                "The sector holds too many of this array's beams to search. "
                + "Narrow the sector, and check that the positions are in wavelengths.");
        }
    }

    public IEnumerable<Direction> Find(SpectrumCost cost, int count)
    {
        double[] scan = cost.Evaluate(_ux, _uy);
        if (count == 0 || TensorPrimitives.Max(scan) - TensorPrimitives.Min(scan) <= FlatShare * Math.Abs(scan[0]))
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

            Axis ux = Zoom(candidate.Ux, _ux);
            Axis uy = Zoom(candidate.Uy, _uy);
            IEnumerable<Minimum> starts = Minima(cost.Evaluate(ux, uy), ux, uy).OrderBy(minimum => minimum.Cost);
            foreach (Minimum start in starts.Take(count + SpareCandidates).DefaultIfEmpty(candidate))
            {
                Keep(found, PeakPolish.Descend(cost, start, ux.Step, uy.Step));
            }
        }

        return found.OrderBy(minimum => minimum.Cost).Take(count).Select(minimum => _region.Clamp(minimum.Ux, minimum.Uy));
    }

    private static List<Minimum> Minima(double[] cost, Axis ux, Axis uy)
    {
        var minima = new List<Minimum>();
        int width = ux.Count;
        int border = uy.Count == 1 ? 0 : 1;
        for (int y = border; y < uy.Count - border; y++)
        {
            for (int x = 1; x < width - 1; x++)
            {
                // Of equal neighbours, the first counts.
                int i = (y * width) + x;
                double value = cost[i];
                bool isLowestInRow = value < cost[i - 1] && value <= cost[i + 1];
                if (isLowestInRow && (border == 0 || (value < LowestAround(i - width) && value <= LowestAround(i + width))))
                {
                    minima.Add(new(ux[x], uy[y], value));
                }
            }
        }

        return minima;

        double LowestAround(int index) => TensorPrimitives.Min(cost.AsSpan(index - 1, 3));
    }

    private Axis Zoom(double centre, Axis scan) =>
        scan.Count == 1 ? scan : Axis.Around(centre, scan.Step / _zoom, ZoomReach * _zoom);

    private bool InRegion(Minimum minimum) => _region.Excess(minimum.Ux, minimum.Uy) <= 1;

    private bool HaveSamePhases(Minimum first, Minimum second)
    {
        DirectionSpace space = _manifold.Space;
        Vector3D difference = space.Toward(new(first.Ux, first.Uy)) - space.Toward(new(second.Ux, second.Uy));
        return _manifold.Offsets
            .Select(offset => offset.Vector.Dot(difference))
            .All(turns => Math.Abs(turns - Math.Round(turns)) < _sameWithinTurns);
    }

    /// <summary>Adds a minimum, unless it or an alias of it is there already. Of two aliases, the one nearer the sector stays.</summary>
    private void Keep(List<Minimum> found, Minimum minimum)
    {
        if (!InRegion(minimum))
        {
            return;
        }

        int twin = found.FindIndex(other => HaveSamePhases(other, minimum));
        if (twin < 0)
        {
            found.Add(minimum);
        }
        else if (_region.Excess(minimum.Ux, minimum.Uy) < _region.Excess(found[twin].Ux, found[twin].Uy))
        {
            found[twin] = minimum;
        }
    }
}
