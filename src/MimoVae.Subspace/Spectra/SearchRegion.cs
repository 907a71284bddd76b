using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The sector with a margin of a quarter of a beam, in direction cosines. Noise moves the peak of a user on the edge to either
/// side of it, so a peak in the margin counts, and is reported on the edge.
/// </summary>
internal sealed class SearchRegion(Sector sector, Manifold manifold)
{
    public const double MarginInBeams = 0.25;

    /// <summary>A shorter array is searched as finely as one of this many wavelengths.</summary>
    private const double ShortestAperture = 2;

    public double BeamX { get; } = 1 / Math.Max(ShortestAperture, manifold.Aperture(axis: 0));

    public double BeamY { get; } = 1 / Math.Max(ShortestAperture, manifold.Aperture(axis: 1));

    public bool Contains(Direction direction) => manifold.Space.Contains(sector, DirectionCosines.Of(direction));

    /// <summary>How far a point lies outside the sector, in margins: 0 inside it, and at most 1 in the margin.</summary>
    public double Excess(double ux, double uy)
    {
        DirectionCosines nearest = Nearest(ux, uy);
        return Math.Max(Math.Abs(nearest.Ux - ux) / BeamX, Math.Abs(nearest.Uy - uy) / BeamY) / MarginInBeams;
    }

    public Direction Clamp(double ux, double uy)
    {
        DirectionCosines nearest = Nearest(ux, uy);
        return Direction.FromCosines(nearest.Ux, nearest.Uy);
    }

    /// <summary>Of all ux with z = exp(−j·2π·spacing·ux) on a uniform line, the one nearest the sector's middle.</summary>
    public double Unwrap(Complex z)
    {
        double period = 1 / manifold.Spacing!.Value;
        double centre = manifold.Space.Centre(sector).Ux;
        return centre + Math.IEEERemainder((-z.Phase / Math.Tau * period) - centre, period);
    }

    /// <summary>A grid over the region, with one more point beyond each side.</summary>
    public (Axis Ux, Axis Uy) Grid(int pointsPerBeam)
    {
        // A sector is widest in ux at its bottom, at its top, or at the elevation nearest zero.
        double bottom = Nearest(0, -1).Uy;
        double top = Nearest(0, 1).Uy;
        double[] rows = [bottom, Nearest(0, 0).Uy, top];
        double left = rows.Min(uy => Nearest(-1, uy).Ux);
        double right = rows.Max(uy => Nearest(1, uy).Ux);
        return (Span(left, right, BeamX), manifold.Space.HasElevation ? Span(bottom, top, BeamY) : Axis.Point(0));

        Axis Span(double low, double high, double beam)
        {
            double beamsEachSide = ((high - low) / 2 / beam) + MarginInBeams;
            return Axis.Around((low + high) / 2, beam / pointsPerBeam, 1 + (int)Math.Ceiling(beamsEachSide * pointsPerBeam));
        }
    }

    private DirectionCosines Nearest(double ux, double uy) => manifold.Space.Clamp(sector, new DirectionCosines(ux, uy));
}
