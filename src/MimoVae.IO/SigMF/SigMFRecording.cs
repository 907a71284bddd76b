using System.Security.Cryptography;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>What one .sigmf-meta file says of its samples.</summary>
/// <param name="Track">Where they are.</param>
/// <param name="ChannelIndex">The number of its first channel in the whole array, if it is stated.</param>
/// <param name="Carriers">The centre frequencies of the segments that state one.</param>
/// <param name="Geometries">The elements' positions in the segments that state them.</param>
internal sealed record SigMFRecording(Track Track, long? ChannelIndex, double[] Carriers, SigMFPoints[] Geometries)
{
    private const long LargestHashed = 1 << 28;
    private const int HashBlock = 1 << 16;

    /// <summary>The positions that its collection states. Its own come first.</summary>
    public SigMFPoints? CollectionGeometry { get; init; }

    /// <summary>Whether each recording has a channel index of its own.</summary>
    public static bool AreNumbered(IReadOnlyList<SigMFRecording> recordings) =>
        recordings.Select(recording => recording.ChannelIndex).OfType<long>().Distinct().Count() == recordings.Count;

    public static SigMFRecording Read(SigMFStore store, SigMFPart meta, ArrayCatalog catalog) => store.ReadJson(meta, root =>
    {
        JsonElement global = root.Required("global");
        JsonElement[] captures = [.. root.Optional("captures")?.EnumerateArray() ?? Enumerable.Empty<JsonElement>()];
        Track track = ReadTrack(store, meta, global, captures, catalog);

        SigMFExtensions.WarnOfUnknown(global, catalog);
        if (track.Segments.Any(segment => segment.PhaseOffsetDegrees != 0))
        {
            catalog.NoteOnce("Aligned the elements' phases by taking off spatial:phase_offset.");
        }

        if (captures.Any(capture => capture.Optional("spatial:calibration") is not null))
        {
            catalog.Warn(
                "Some segments are marked spatial:calibration. They were read like the others, so their calibration signal will pass for a user.");
        }

        // These fields only add to the samples, so one that is malformed counts as absent.
        catalog.SampleRateHz ??= global.Optional("core:sample_rate").AsNumber() is > 0 and var rate ? rate : null;
        double? channelIndex = global.Optional("spatial:channel_index").AsNumber();
        return new SigMFRecording(
            track,
            channelIndex is >= 0 and <= int.MaxValue ? (long)channelIndex : null,
            [.. captures.Select(capture => capture.Optional("core:frequency").AsNumber()).OfType<double>().Where(hertz => hertz > 0)],
            [.. captures.Select(SigMFPoints.In).OfType<SigMFPoints>()]);
    });

    private static Track ReadTrack(
        SigMFStore store, SigMFPart meta, JsonElement global, JsonElement[] captures, ArrayCatalog catalog)
    {
        string typeName = global.Required("core:datatype").GetString()!;
        SampleFormat format = SampleFormat.Parse(typeName) ?? throw FileError.In(
            meta.Path, $"'{FileError.Printable(typeName)}' is not a SigMF data type, such as cf32_le or ci16_le. Correct core:datatype.");
        long channels = global.OptionalCount("core:num_channels") ?? 1;
        if (channels is < 1 or > Limits.Elements)
        {
            throw FileError.In(meta.Path, $"core:num_channels is {channels}, and it must be 1 to {Limits.Elements}.");
        }

        string dataName =
            global.Optional("core:dataset")?.GetString() ?? Path.ChangeExtension(meta.Name, ".sigmf-data");
        SigMFPart data = store.Beside(meta.Name, dataName);
        long snapshotBytes = channels * format.Bytes;
        (List<Segment> segments, long headerBytes) = ReadSegments(global, captures, data, snapshotBytes);
        long bytes = data.Length - headerBytes - (global.OptionalCount("core:trailing_bytes") ?? 0);
        if (bytes % snapshotBytes != 0 || bytes / snapshotBytes <= segments[^1].FirstSnapshot)
        {
            throw FileError.In(
                data.Path,
                $"the file is truncated: its {data.Length:N0} bytes do not fill the segments in its metadata with whole snapshots of {snapshotBytes} bytes.",
                $"Copy it again.");
        }

        if (global.Optional("core:sha512")?.GetString() is { } hash)
        {
            Verify(store, data, hash, catalog);
        }

        return new Track(data.Source, format, (int)channels, bytes / snapshotBytes, [.. segments]);
    }

    private static (List<Segment> Segments, long HeaderBytes) ReadSegments(
        JsonElement global, JsonElement[] captures, SigMFPart data, long snapshotBytes)
    {
        // Sample indices are absolute, and core:offset is that of the file's first sample.
        // Some writers count from the file's start anyway.
        long offset = global.OptionalCount("core:offset") ?? 0;
        if (captures is not [var head, ..] || SampleStart(head) < offset)
        {
            offset = 0;
        }

        long headerBytes = 0;
        List<Segment> segments = [new(FirstSnapshot: 0, data.Offset)];
        foreach (JsonElement capture in captures)
        {
            long first = SampleStart(capture) - offset;
            headerBytes += capture.OptionalCount("core:header_bytes") ?? 0;
            if (first < segments[^1].FirstSnapshot || first > data.Length || headerBytes < 0 || headerBytes > data.Length)
            {
                throw FileError.In(
                    data.Path,
                    $"the file is truncated, or its metadata is damaged: the segments are out of order or lie beyond its end.",
                    $"Copy it again.");
            }

            if (first == segments[^1].FirstSnapshot)
            {
                segments.RemoveAt(segments.Count - 1);
            }

            segments.Add(new Segment(first, data.Offset + headerBytes + (first * snapshotBytes), PhaseOffset(capture)));
        }

        return (segments, headerBytes);
    }

    private static long SampleStart(JsonElement capture) => capture.OptionalCount("core:sample_start") ?? 0;

    private static double PhaseOffset(JsonElement capture) => capture.Optional("spatial:phase_offset") is { } offset
        ? JsonFile.AsNumber(offset)
            ?? throw new JsonException("\"spatial:phase_offset\" must be one number, in degrees.")
        : 0;

    private static void Verify(SigMFStore store, SigMFPart data, string expected, ArrayCatalog catalog)
    {
        if (data.Length > LargestHashed)
        {
            catalog.NoteOnce($"Did not check core:sha512, since the data is larger than {LargestHashed >> 20} MiB.");
        }
        else if (!store.Read(data, stream => Sha512(stream, data)).Equals(expected, StringComparison.OrdinalIgnoreCase))
        {
            throw FileError.In(
                data.Path,
                $"the data does not match core:sha512 in its metadata, so it is truncated or was changed.",
                $"Copy it again, or remove that field if the change was meant.");
        }
    }

    private static string Sha512(Stream stream, SigMFPart data)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
        for (long left = data.Length; left > 0; left -= HashBlock)
        {
            hash.AppendData(stream.Take((int)Math.Min(left, HashBlock), data.Path));
        }

        return Convert.ToHexString(hash.GetCurrentHash());
    }
}
