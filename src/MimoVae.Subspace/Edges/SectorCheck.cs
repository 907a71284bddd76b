using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Tells whether an answer should have been outside the sector. It frees a user to lie anywhere, holds the others still,
/// and asks whether a place outside explains clearly more of the covariance than any place inside.
/// </summary>
internal sealed class SectorCheck
{
    private const int PointsPerBeam = 4;

    /// <summary>Scans of more points than this would cost more than the estimate, so only the edge is checked then.</summary>
    private const int ScanLimit = 1 << 16;

    /// <summary>Each zoom makes the step four times finer, so these end at 1/64 of a beam.</summary>
    private const int Zooms = 2;
    private const int ZoomFactor = 4;

    /// <summary>A peak has aliases of equal height, some cut off by a border, so several points are refined to find a whole one.</summary>
    private const int RivalStarts = 8;

    /// <summary>A step that takes a point on the edge outside, and leaves any other point inside.</summary>
    private const double Nudge = 1e-6;

    /// <summary>Beyond this phase step between neighbours, in turns, a wave is the alias of a slower one.</summary>
    private const double LargestPhaseStep = 0.5;

    private readonly Sector _sector;
    private readonly Manifold _manifold;
    private readonly Axis _ux;
    private readonly Axis _uy;
    private readonly Lazy<Grid> _scanGrid;

    public SectorCheck(Sector sector, Manifold manifold)
    {
        _sector = sector;
        _manifold = manifold;
        _ux = ScanAxis(0);
        _uy = manifold.Space.HasElevation ? ScanAxis(1) : Axis.Point(0);
        _scanGrid = manifold.Tabulate(new Grid(_ux, _uy));
    }

    private DirectionSpace Space => _manifold.Space;

    /// <summary>The doubts about an answer.</summary>
    /// <param name="covariance">The covariance that gave the answer.</param>
    /// <param name="directions">The users that were found.</param>
    /// <param name="users">The number that was sought.</param>
    public Doubts Judge(SampleCovariance covariance, Direction[] directions, int users)
    {
        if (Space.IsCurved && _sector == Space.Whole)
        {
            return Doubts.None;
        }

        Coordinates[] found = Space.Locate(directions);
        int[] pinned = [.. Enumerable.Range(0, found.Length).Where(user => IsPinned(found[user]))];
        Doubts doubts = pinned.Length > 0 ? Doubts.AtSectorEdge : Doubts.None;

        // As many users as elements, which KR-MUSIC can find, explain any covariance.
        if (users == 0 || users >= _manifold.Elements || (long)_ux.Count * _uy.Count > ScanLimit)
        {
            return doubts;
        }

        // A missing user is the one to be freed; otherwise it is the one that explains least.
        var fit = new PowerFit(covariance, _manifold, found, users);
        doubts |= found.Length < users ? JudgeFreed(fit.Free(user: null), current: null) : Free(fit.Weakest());
        foreach (int user in pinned)
        {
            doubts |= Free(user);
        }

        return doubts;

        Doubts Free(int user) => JudgeFreed(fit.Free(user), found[user]);
    }

    private bool IsVisible(Coordinates point) => Space.IsCurved || point.Length <= 1;

    private bool IsInside(Coordinates point) => Space.Contains(_sector, point);

    /// <summary>Nothing lies beyond the horizon, so an edge that is the horizon pins nobody.</summary>
    private bool IsPinned(Coordinates user)
    {
        Coordinates outward = Space.Move(user, -Nudge * Space.StepBetween(user, Space.Centre(_sector)));
        return IsInside(user) && !IsInside(outward) && IsVisible(outward);
    }

    /// <summary>Compares the freed user's best place anywhere with its best inside the sector, and then within the horizon.</summary>
    /// <param name="free">What the user explains, by its place.</param>
    /// <param name="current">Where the method put the user; null if it did not find it.</param>
    private Doubts JudgeFreed(FreeUser free, Coordinates? current)
    {
        Grid grid = _scanGrid.Value;
        ArraySegment<double> scan = free.Explained(grid);
        Peak best = Highest(scan, grid, _ => true);
        if (IsInside(best.Place) && !(current is { } user && IsPinned(user)))
        {
            return Doubts.None;
        }

        best = Refine(free, best, _ => true);
        Coordinates nearestInside = Space.Clamp(_sector, best.Place);
        double inside = Math.Max(BestWhere(IsInside, nearestInside), free.Explained(current ?? nearestInside));
        if (!free.IsClearlyBetter(best.Power, inside))
        {
            return Doubts.None;
        }

        Coordinates nearestVisible = Space.IsCurved ? best.Place : 1 / Math.Max(1, best.Place.Length) * best.Place;
        double visible = Math.Max(inside, BestWhere(IsVisible, nearestVisible));
        return free.IsClearlyBetter(best.Power, visible) ? Doubts.ImpossibleDirection : Doubts.SourceOutsideSector;

        double BestWhere(Func<Coordinates, bool> allowed, Coordinates candidate) => scan
            .Select((power, index) => new Peak(grid[index], power))
            .Where(peak => allowed(peak.Place))
            .OrderByDescending(peak => peak.Power)
            .Take(RivalStarts)
            .Select(peak => Refine(free, peak, allowed).Power)
            .Append(free.Explained(candidate))
            .Max();
    }

    private Peak Refine(FreeUser free, Peak peak, Func<Coordinates, bool> allowed)
    {
        Axis ux = _ux;
        Axis uy = _uy;
        for (int zoom = 0; zoom < Zooms; zoom++)
        {
            ux = Axis.Around(peak.Place.U, ux.Step / ZoomFactor, ZoomFactor);
            uy = uy.Count == 1 ? uy : Axis.Around(peak.Place.V, uy.Step / ZoomFactor, ZoomFactor);
            var grid = new Grid(ux, uy);
            peak = Highest(free.Explained(grid), grid, allowed);
        }

        return peak;
    }

    private static Peak Highest(ReadOnlySpan<double> powers, in Grid grid, Func<Coordinates, bool> allowed)
    {
        Peak highest = default;
        for (int i = 0; i < powers.Length; i++)
        {
            if (powers[i] > highest.Power)
            {
                Coordinates place = grid[i];
                highest = allowed(place) ? new Peak(place, powers[i]) : highest;
            }
        }

        return highest;
    }

    /// <summary>
    /// The scan reaches the horizon, or further if the elements are so close that a faster phase would still show:
    /// up to half a turn between neighbours. In a curved space it covers ±180° of the first angle and ±90° of the second.
    /// </summary>
    private Axis ScanAxis(int axis)
    {
        double aperture = _manifold.Aperture(axis);
        double elementsAlong = Math.Pow(_manifold.Elements, 1.0 / Space.Axes);
        double meanSpacing = aperture / (elementsAlong - 1);
        double reach = Space.IsCurved ? Math.PI / (1 + axis) : Math.Max(1, LargestPhaseStep / meanSpacing);
        double step = 1 / (PointsPerBeam * (aperture + meanSpacing));
        return Axis.Around(0, step, (int)Math.Ceiling(reach / step));
    }

    private readonly record struct Peak(Coordinates Place, double Power);
}
