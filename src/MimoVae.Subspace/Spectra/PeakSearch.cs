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
    private readonly Lazy<Grid> _scanGrid;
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

        _scanGrid = manifold.Tabulate(new Grid(_ux, _uy));
    }

    public List<Direction> Find(SpectrumCost cost, int count)
    {
        Grid grid = _scanGrid.Value;
        Span<double> scan = Scratch.Take(grid.Count);
        cost.Evaluate(grid, scan);
        if (count == 0 || TensorPrimitives.Max<double>(scan) - TensorPrimitives.Min<double>(scan) <= FlatShare * Math.Abs(scan[0]))
        {
            return [];
        }

        // A coarse scan misjudges depths a little, so a few more candidates are refined than are needed.
        int wanted = count + SpareCandidates;
        var found = new List<Minimum>(wanted);
        int visited = 0;
        foreach (Minimum candidate in GridMinima.Of(scan, grid))
        {
            if (visited >= wanted && found.Count >= count)
            {
                break;
            }

            if (InRegion(candidate))
            {
                Refine(cost, candidate, wanted, found);
                visited++;
            }
        }

        found.Sort(Minimum.ByCost);
        return [.. found.Take(count).Select(minimum => _region.Clamp(minimum.Ux, minimum.Uy))];
    }

    /// <summary>Zooms in on a candidate, and keeps what its lowest minima there descend to.</summary>
    private void Refine(SpectrumCost cost, Minimum candidate, int mostStarts, List<Minimum> found)
    {
        using Scratch.Scope scope = Scratch.Open();
        var grid = new Grid(Zoom(candidate.Ux, _ux), Zoom(candidate.Uy, _uy));
        Span<double> zoom = Scratch.Take(grid.Count);
        cost.Evaluate(grid, zoom);
        ReadOnlySpan<Minimum> minima = GridMinima.Of(zoom, grid);
        ReadOnlySpan<Minimum> starts = minima.IsEmpty ? [candidate] : minima[..Math.Min(minima.Length, mostStarts)];
        foreach (Minimum start in starts)
        {
            Keep(found, PeakPolish.Descend(cost, start, grid.Ux.Step, grid.Uy.Step));
        }
    }

    private Axis Zoom(double centre, Axis scan) =>
        scan.Count == 1 ? scan : Axis.Around(centre, scan.Step / _zoom, ZoomReach * _zoom);

    private bool InRegion(Minimum minimum) => _region.Excess(minimum.Ux, minimum.Uy) <= 1;

    private bool HaveSamePhases(Minimum first, Minimum second)
    {
        DirectionSpace space = _manifold.Space;
        Vector3D difference = space.Toward(new(first.Ux, first.Uy)) - space.Toward(new(second.Ux, second.Uy));
        foreach (ElementPosition offset in _manifold.Offsets)
        {
            double turns = offset.Vector.Dot(difference);
            if (!(Math.Abs(turns - Math.Round(turns)) < _sameWithinTurns))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Adds a minimum, unless it or an alias of it is there already. Of two aliases, the one nearer the sector stays.</summary>
    private void Keep(List<Minimum> found, Minimum minimum)
    {
        if (!InRegion(minimum))
        {
            return;
        }

        int twin = 0;
        while (twin < found.Count && !HaveSamePhases(found[twin], minimum))
        {
            twin++;
        }

        if (twin == found.Count)
        {
            found.Add(minimum);
        }
        else if (_region.Excess(minimum.Ux, minimum.Uy) < _region.Excess(found[twin].Ux, found[twin].Uy))
        {
            found[twin] = minimum;
        }
    }
}
