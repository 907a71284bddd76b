using MimoVae.Channels;

namespace MimoVae.Cli;

/// <summary>What a user should know of an array before any capture is estimated.</summary>
internal static class GeometryWarnings
{
    private const double UsualSectorDegrees = 60;

    /// <summary>Antennas that are closer than this couple too strongly to be of use, so the number is probably in metres.</summary>
    private const double SmallestLikelySpacing = 0.15;

    /// <summary>What else an array could be meant for.</summary>
    public static IEnumerable<string> Hints(AntennaArray array) => array.Signal.Space == DirectionSpace.Plane
        ? ["If the array lies flat and the sources are near the horizon, add --bearings."]
        : [];

    /// <param name="array">The array.</param>
    /// <param name="usesDefaultSector">Whether neither a flag nor a model gave the sector.</param>
    public static IEnumerable<string> Of(AntennaArray array, bool usesDefaultSector)
    {
        Sector sector = array.DefaultSector;
        if (usesDefaultSector && Math.Round(sector.MaximumAzimuth.Degrees) < UsualSectorDegrees)
        {
            yield return $"The spacing is so wide that the default sector was narrowed from ±{UsualSectorDegrees}° to "
                + $"±{sector.MaximumAzimuth}. A source beyond that shows at a false angle inside it. "
                + "If the users are elsewhere, give --sector.";
        }

        if (usesDefaultSector && array.MeasuresBearings && Lookalikes.In(array, sector) is var (first, second))
        {
            yield return $"The spacing is so wide that some bearings look almost alike, such as {first.Bearing:0} and {second.Bearing:0}. "
                + "A source at one may show at the other. Move the antennas closer, or give --sector.";
        }

        if (usesDefaultSector && Lookalikes.AreOnTiltedPlane(array))
        {
            yield return "The spacing is so wide that different directions give the same signal, and a source may show at a false one. "
                + "Give a narrow --sector or --cone, or the two coordinates within the plane as x and y.";
        }

        double spacing = array.Positions.Select((_, element) => DistanceToNearest(array, element)).Max();
        if (spacing < SmallestLikelySpacing)
        {
            yield return $"The elements are only {spacing:0.###} wavelengths apart. "
                + "If their spacing or positions are in metres, give the carrier too, such as --frequency 2.44e9.";
        }
    }

    private static double DistanceToNearest(AntennaArray array, int element)
    {
        ElementPosition own = array.Positions[element];
        return array.Positions.Where((_, other) => other != element).Min(other => other.RelativeTo(own).Length);
    }
}
