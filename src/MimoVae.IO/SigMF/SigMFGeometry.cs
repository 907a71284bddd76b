namespace MimoVae.IO;

/// <summary>Gathers the geometry that SigMF's spatial extension spreads over a collection, its recordings and their segments.</summary>
internal static class SigMFGeometry
{
    // Moves an angle of 45° by 0.06°.
    private const double CarrierTolerance = 1e-3;

    /// <summary>
    /// Gives the catalog the centre frequency and the array at the captures' carrier, or a note on why the stated
    /// geometry cannot be used.
    /// </summary>
    public static void AddTo(ArrayCatalog catalog, IReadOnlyList<SigMFRecording> recordings, CaptureFileOptions options)
    {
        double[] carriers = [.. recordings.SelectMany(recording => recording.Carriers)];
        bool isSteady = carriers.Length > 0 && carriers.Max() - carriers.Min() <= CarrierTolerance * carriers[0];
        catalog.CarrierFrequencyHz = isSteady ? carriers[0] : null;
        if (recordings.All(recording => recording.Geometries.Length == 0 && recording.CollectionGeometry is null))
        {
            return;
        }

        SigMFPoint?[] points = PointsOfElements(recordings);
        if (points.Contains(null))
        {
            NoteUnused(catalog, "it leaves an element's position unknown, or changes it between segments");
        }
        else if (options.CarrierFor(catalog.CarrierFrequencyHz) is not { } carrier)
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
        try
        {
            SigMFArray stated = SigMFArray.Of(points, carrierHz);
            catalog.Geometry = stated.Array;
            catalog.Notes.Add(
                FormattableString.Invariant($"The metadata describes a {stated.Array} at {carrierHz / 1e6:0.###} MHz; {stated.Meaning}."));
        }
        catch (ArgumentException failure)
        {
            NoteUnused(catalog, $"it describes no array ({FileError.Plain(failure).Split(". ")[0].TrimEnd('.')})");
        }
    }

    private static void NoteUnused(ArrayCatalog catalog, string reason) =>
        catalog.Notes.Add($"Did not use spatial:element_geometry, since {reason}.");
}
