using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The sector with a margin of a quarter of a beam, in direction cosines. Noise moves the peak of a user on the edge to either
/// side of it, so a peak in the margin counts, and is reported on the edge.
/// </summary>
internal sealed class SearchRegion
{
    private readonly Sector _sector;
    private readonly Manifold _manifold;

    public SearchRegion(Sector sector, Manifold manifold)
    {
        (_sector, _manifold) = (sector, manifold);
        BeamX = Beam(manifold.Offsets.Select(offset => offset.X));
        BeamY = Beam(manifold.Offsets.Select(offset => offset.Y));

        // A short array is searched as finely as one of two wavelengths.
        static double Beam(IEnumerable<double> positions) => 1 / Math.Max(2, positions.Max() - positions.Min());
    }

    public double BeamX { get; }

    public double BeamY { get; }

    public bool Contains(Direction direction) => _sector.Contains(direction.Ux, direction.Uy, _manifold.IsPlanar);

    /// <summary>How far a point lies outside the sector, in margins: 0 inside it, and at most 1 in the margin.</summary>
    public double Excess(double ux, double uy)
    {
        (double x, double y) = _sector.Clamp(ux, uy, _manifold.IsPlanar);
        return 4 * Math.Max(Math.Abs(x - ux) / BeamX, Math.Abs(y - uy) / BeamY);
    }

    public Direction Clamp(double ux, double uy)
    {
        (double x, double y) = _sector.Clamp(ux, uy, _manifold.IsPlanar);
        return Direction.FromCosines(x, y);
    }

    /// <summary>Of all ux with z = exp(−j·2π·spacing·ux) on a uniform line, the one nearest the sector's middle.</summary>
    public double Unwrap(Complex z)
    {
        double period = 1 / _manifold.Spacing!.Value, centre = _sector.Centre(planar: false).Ux;
        return centre + Math.IEEERemainder((-z.Phase / Math.Tau * period) - centre, period);
    }

    /// <summary>A grid over the region, with one more point beyond each side.</summary>
    public (Axis Ux, Axis Uy) Grid(int pointsPerBeam)
    {
        double widest = _sector.Clamp(0, 0, _manifold.IsPlanar).Uy, bottom = _sector.Clamp(0, -1, _manifold.IsPlanar).Uy, top = _sector.Clamp(0, 1, _manifold.IsPlanar).Uy;
        double[] edges = [.. new[] { bottom, widest, top }.SelectMany(uy => new[] { -1.0, 1 }.Select(ux => _sector.Clamp(ux, uy, _manifold.IsPlanar).Ux))];
        return (Span(edges.Min(), edges.Max(), BeamX), _manifold.IsPlanar ? Span(bottom, top, BeamY) : Axis.Point(0));

        Axis Span(double low, double high, double beam) =>
            Axis.Around((low + high) / 2, beam / pointsPerBeam, 1 + (int)Math.Ceiling((((high - low) / 2 / beam) + 0.25) * pointsPerBeam));
    }
}
