using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>Finds the directions in a curved space that a widely spaced array can hardly tell apart.</summary>
internal static class Lookalikes
{
    /// <summary>Responses with this correlation differ by −10 dB, which is as much as a real array's errors.</summary>
    private const double LeastCorrelation = 0.95;

    /// <summary>The bearings that are compared, all round, for each wavelength of aperture, and the limits of their number.</summary>
    private const int BearingsPerWavelength = 120;
    private const int FewestBearings = 180;
    private const int MostBearings = 720;

    /// <summary>The two most alike bearings in a sector that lie in different lobes; null if none are alike.</summary>
    public static (Direction First, Direction Second)? In(AntennaArray array, Sector sector)
    {
        int count = Math.Clamp((int)(BearingsPerWavelength * ArrayShape.WidestAperture(array)), FewestBearings, MostBearings);
        Direction[] bearings = [.. Enumerable.Range(0, count).Select(i => Direction.FromBearing(Angle.FromRadians(Math.Tau * i / count)))];
        bool[] isInside = Array.ConvertAll(bearings, bearing => sector.Contains(bearing, array));
        Matrix<Complex> responses = array.SteeringMatrix(bearings).NormalizeColumns(2);
        Matrix<Complex> correlations = NarrowMatrix.Inner(responses, responses);

        (Direction, Direction)? worst = null;
        double highest = LeastCorrelation;
        for (int first = 0; first < count; first++)
        {
            // The first bearing's own lobe ends where the correlation begins to rise again.
            bool hasLeftLobe = false;
            for (int steps = 1; steps <= count / 2; steps++)
            {
                int second = (first + steps) % count;
                double correlation = correlations.At(first, second).Magnitude;
                hasLeftLobe |= correlation > correlations.At(first, (first + steps - 1) % count).Magnitude;
                if (hasLeftLobe && correlation > highest && isInside[first] && isInside[second])
                {
                    highest = correlation;
                    worst = (bearings[first], bearings[second]);
                }
            }
        }

        return worst;
    }

    /// <summary>Whether an array is a tilted plane that answers two directions in front of it alike.</summary>
    public static bool AreOnTiltedPlane(AntennaArray array)
    {
        // Only directions on the very rim are 2 apart, as at a spacing of half a wavelength.
        const double LongestShift = 1.95;

        if (array.Signal.Space is not SphereSpace { Front: { } front } sphere)
        {
            return false;
        }

        // The two tangents at the plane's normal are axes within the plane.
        Coordinates normal = sphere.Locate(Direction.FromVector(front.X, front.Y, front.Z));
        IEnumerable<ElementPosition> inPlane = array.Positions.Select(position =>
            new ElementPosition(position.Vector.Dot(sphere.Tangent(normal, axis: 0)), position.Vector.Dot(sphere.Tangent(normal, axis: 1))));
        return Ambiguity.GratingShifts(AntennaArray.FromStoredPositions(inPlane)).Any(shift => shift.Length < LongestShift);
    }
}
