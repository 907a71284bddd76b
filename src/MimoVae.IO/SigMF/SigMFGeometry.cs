using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Makes the array that SigMF's spatial extension describes.</summary>
/// <remarks>
/// SigMF looks along +x, with y to the left and z up, and counts azimuth clockwise. A wave from the unit vector d
/// reaches the point p with the phase exp(+j·2π·p·d), where ours is exp(−j·2π·p·u). Since d_y = −sin(azimuth)·cos(elevation)
/// and d_z = sin(elevation), taking (y, −z) as our (x, y) makes our azimuth and elevation SigMF's own.
/// </remarks>
internal static class SigMFGeometry
{
    // Moves an angle of 45° by 0.06°.
    private const double CarrierTolerance = 1e-3;

    // A depth of this many wavelengths changes a phase by 0.4° at most.
    private const double FlatTolerance = 1e-3;

    /// <summary>
    /// Gives the catalog the carrier and the array, or a note on why the stated geometry cannot be used.
    /// </summary>
    public static void AddTo(ArrayCatalog catalog, IReadOnlyList<SigMFRecording> recordings, double? givenCarrierHz)
    {
        double[] carriers = [.. recordings.SelectMany(recording => recording.Carriers)];
        bool isSteady = carriers.Length > 0 && carriers.Max() - carriers.Min() <= CarrierTolerance * carriers[0];
        catalog.CarrierFrequencyHz = givenCarrierHz ?? (isSteady ? carriers[0] : null);
        if (recordings.All(recording => recording.Geometries.Length == 0 && recording.CollectionGeometry is null))
        {
            return;
        }

        SigMFPoint?[] points = PointsOfElements(recordings);
        if (points.Contains(null))
        {
            NoteUnused(catalog, "it leaves an element's position unknown, or changes it between segments");
        }
        else if (catalog.CarrierFrequencyHz is not { } carrier)
        {
            NoteUnused(
                catalog,
                $"it is in metres, and core:frequency {(carriers.Length == 0 ? "is missing" : "varies")}; give the carrier (--frequency)");
        }
        else
        {
            AddArray(catalog, [.. points.OfType<SigMFPoint>()], carrier);
        }
    }

    private static SigMFPoint?[] PointsOfElements(IReadOnlyList<SigMFRecording> recordings)
    {
        bool numbered = SigMFRecording.AreNumbered(recordings);

        // A recording that states no geometry can be found in another's, if that lists the whole array.
        SigMFPoints? wholeArray = recordings
            .SelectMany(
                recording => recording.Geometries.Where(geometry => geometry.Points.Length > recording.Track.Channels))
            .FirstOrDefault();
        var points = new List<SigMFPoint?>();
        foreach (SigMFRecording recording in recordings)
        {
            int channels = recording.Track.Channels;
            long first = numbered ? recording.ChannelIndex!.Value : points.Count;
            SigMFPoints?[] stated = recording.Geometries.Length > 0
                ? [.. recording.Geometries]
                : [recording.CollectionGeometry ?? wholeArray];
            SigMFPoint?[]? own = stated[0]?.Of(channels, first);
            bool holdsStill = own is not null && stated.All(
                geometry => geometry!.Of(channels, first).SequenceEqual(own));
            points.AddRange(holdsStill ? own! : new SigMFPoint?[channels]);
        }

        return [.. points];
    }

    private static void AddArray(ArrayCatalog catalog, SigMFPoint[] points, double carrierHz)
    {
        double scale = AntennaArray.ToWavelengths(1, carrierHz);
        bool spansX = Spans(point => point.X);
        bool spansY = Spans(point => point.Y);
        bool spansZ = Spans(point => point.Z);
        (Func<SigMFPoint, ElementPosition> Place, string Meaning)? view = (spansX, spansY, spansZ) switch
        {
            (false, _, false) => (point => new(point.Y, 0), "angles are SigMF's azimuth, clockwise from the boresight"),
            (false, true, true) => (point => new(point.Y, -point.Z), "azimuth and elevation are SigMF's"),
            (false, false, true) => (point => new(-point.Z, 0), "it is a vertical line, so angles are elevations"),
            (true, false, false) => (point => new(point.X, 0), "it is a line along the boresight, so SigMF's azimuth is ±(angle + 90°)"),
            (true, true, false) => (point => new(-point.X, point.Y), "it lies flat and looks up, so SigMF's azimuth is atan2(uy, ux)"),
            _ => null,
        };
        if (view is not var (place, meaning))
        {
            NoteUnused(catalog, "the elements lie neither in the y–z plane nor in the x–y plane");
            return;
        }

        try
        {
            catalog.Geometry = AntennaArray.FromPositions(
                points.Select(place).Select(at => new ElementPosition(scale * at.X, scale * at.Y)));
            catalog.Notes.Add(
                FormattableString.Invariant($"The metadata describes a {catalog.Geometry} at {carrierHz / 1e6:0.###} MHz; {meaning}."));
        }
        catch (ArgumentException failure)
        {
            NoteUnused(catalog, $"it describes no array ({FileError.Plain(failure).Split(". ")[0].TrimEnd('.')})");
        }

        bool Spans(Func<SigMFPoint, double> coordinate) =>
            scale * (points.Max(coordinate) - points.Min(coordinate)) > FlatTolerance;
    }

    private static void NoteUnused(ArrayCatalog catalog, string reason) =>
        catalog.Notes.Add($"Did not use spatial:element_geometry, since {reason}.");
}
