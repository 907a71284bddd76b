using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The sector with a margin of a quarter of a beam. Noise moves the peak of a user on the edge to either
/// side of it, so a peak in the margin counts, and is reported on the edge.
/// </summary>
internal sealed class SearchRegion(Sector sector, Manifold manifold)
{
    public const double MarginInBeams = 0.25;

    /// <summary>A shorter array is searched as finely as one of this many wavelengths.</summary>
    private const double ShortestAperture = 2;

    public double BeamX { get; } = 1 / Math.Max(ShortestAperture, manifold.Aperture(axis: 0));

    public double BeamY { get; } = 1 / Math.Max(ShortestAperture, manifold.Aperture(axis: 1));

    private DirectionSpace Space => manifold.Space;

    public bool Contains(Direction direction) => Space.Contains(sector, Space.Locate(direction));

    /// <summary>How far a point lies outside the sector, in margins: 0 inside it, and at most 1 in the margin.</summary>
    public double Excess(double ux, double uy)
    {
        Coordinates inward = Space.StepBetween(new Coordinates(ux, uy), Nearest(ux, uy));
        return Math.Max(Math.Abs(inward.U) / BeamX, Math.Abs(inward.V) / BeamY) / MarginInBeams;
    }

    public Direction Clamp(double ux, double uy) => Space.ToDirection(Nearest(ux, uy));

    /// <summary>Of all ux with z = exp(−j·2π·spacing·ux) on a uniform line, the one nearest the sector's middle.</summary>
    public double Unwrap(Complex z)
    {
        double period = 1 / manifold.Spacing!.Value;
        double centre = Space.Centre(sector).U;
        return centre + Math.IEEERemainder((-z.Phase / Math.Tau * period) - centre, period);
    }

    /// <summary>A grid over the region, with one more point beyond each side.</summary>
    public (Axis Ux, Axis Uy) Grid(int pointsPerBeam)
    {
        if (Space.IsCurved)
        {
            // A cone's limits in azimuth hold at every elevation.
            Axis elevations = Span(sector.MinimumElevation.Radians, sector.MaximumElevation.Radians, BeamY);
            return (Span(sector.MinimumAzimuth.Radians, sector.MaximumAzimuth.Radians, BeamX), Space.HasElevation ? elevations : Axis.Point(0));
        }

        // A sector is widest in ux at its bottom, at its top, or at the elevation nearest zero.
        double bottom = Nearest(0, -1).V;
        double top = Nearest(0, 1).V;
        double[] rows = [bottom, Nearest(0, 0).V, top];
        double left = rows.Min(uy => Nearest(-1, uy).U);
        double right = rows.Max(uy => Nearest(1, uy).U);
        return (Span(left, right, BeamX), Space.HasElevation ? Span(bottom, top, BeamY) : Axis.Point(0));

        Axis Span(double low, double high, double beam)
        {
            double beamsEachSide = ((high - low) / 2 / beam) + MarginInBeams;
            return Axis.Around((low + high) / 2, beam / pointsPerBeam, 1 + (int)Math.Ceiling(beamsEachSide * pointsPerBeam));
        }
    }

    private Coordinates Nearest(double ux, double uy) => Space.Clamp(sector, new Coordinates(ux, uy));
}
