using System.Security.Cryptography;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads SigMF 1.x recordings, collections of them, and archives. The channels of all recordings are the elements.</summary>
internal static class SigMFFile
{
    private const string Meta = ".sigmf-meta", Collection = ".sigmf-collection";
    private const long LargestHashed = 1 << 28;

    public static ArrayCatalog Catalog(IReadOnlyList<string> paths)
    {
        var catalog = new ArrayCatalog(paths[0], FileFormat.SigMF);
        var tracks = new List<Track>();
        foreach (string path in paths)
        {
            bool isArchive = Path.GetExtension(path).Equals(".sigmf", StringComparison.OrdinalIgnoreCase);
            SigMFStore store = isArchive ? SigMFStore.OpenArchive(path) : SigMFStore.Disk;
            SigMFPart start = isArchive ? StartOfArchive(store, path) : store.Beside(path, path.EndsWith("-data", StringComparison.OrdinalIgnoreCase) ? Path.ChangeExtension(path, Meta) : path);
            if (paths.Count == 1 && !IsCollection(start) && CollectionOf(store, start) is { } collection)
            {
                catalog.Notes.Add($"This recording is one element of {FileError.Printable(Path.GetFileName(collection.Name))}, so the whole collection was read.");
                start = collection;
            }

            tracks.AddRange((IsCollection(start) ? Recordings(store, start) : [start]).Select(meta => meta.ReadJson(root => ReadTrack(store, meta, root, catalog.Notes))));
        }

        RecordingArray.AddTo(catalog, [.. tracks]);
        return catalog;
    }

    private static bool IsCollection(SigMFPart part) => part.Name.EndsWith(Collection, StringComparison.OrdinalIgnoreCase);

    private static SigMFPart StartOfArchive(SigMFStore store, string path) => store.WithExtension(Collection).FirstOrDefault()
        ?? (store.WithExtension(Meta).ToList() is [var only] ? only : throw FileError.In(path, $"an archive must hold one recording, or a collection that orders its recordings. Unpack it, and give the {Meta} files in the elements' order."));

    private static SigMFPart? CollectionOf(SigMFStore store, SigMFPart meta) => meta.ReadJson(root =>
        root.Required("global") is var global && Count(global, "core:num_channels", 1) == 1 && global.Optional("core:collection") is { } name
            ? store.FindBeside(meta.Name, name.GetString() + Collection)
            : null);

    private static SigMFPart[] Recordings(SigMFStore store, SigMFPart collection) => collection.ReadJson<SigMFPart[]>(root =>
    {
        // A stream is an object with a name or, before SigMF 1.1, a pair of name and hash.
        JsonElement streams = root.Required("collection").Required("core:streams");
        return streams.GetArrayLength() is > 0 and <= Limits.Elements
            ? [.. streams.EnumerateArray().Select(stream => (stream.ValueKind == JsonValueKind.Array ? stream.EnumerateArray().First() : stream.Required("name")).GetString())
                .Select(name => store.Beside(collection.Name, name + Meta))]
            : throw FileError.In(collection.Path, $"the collection lists {streams.GetArrayLength()} recordings, and it must list 1 to {Limits.Elements}.");
    });

    private static Track ReadTrack(SigMFStore store, SigMFPart meta, JsonElement root, List<string> notes)
    {
        JsonElement global = root.Required("global");
        string typeName = global.Required("core:datatype").GetString()!;
        SampleFormat format = SampleFormat.Parse(typeName) ?? throw FileError.In(meta.Path, $"'{FileError.Printable(typeName)}' is not a SigMF data type, such as cf32_le or ci16_le. Correct core:datatype.");
        long channels = Count(global, "core:num_channels", 1), frame = channels * format.Bytes;
        if (channels is < 1 or > Limits.Elements)
        {
            throw FileError.In(meta.Path, $"core:num_channels is {channels}, and it must be 1 to {Limits.Elements}.");
        }

        SigMFPart data = store.Beside(meta.Name, global.Optional("core:dataset")?.GetString() ?? Path.ChangeExtension(meta.Name, ".sigmf-data"));
        (List<Segment> segments, long headerBytes) = ReadSegments(root, data, frame);
        long bytes = data.Length - headerBytes - Count(global, "core:trailing_bytes", 0);
        if (bytes % frame != 0 || bytes / frame <= segments[^1].FirstSnapshot)
        {
            throw FileError.In(data.Path, $"the file is truncated: its {data.Length:N0} bytes do not fill the segments in its metadata with whole snapshots of {frame} bytes. Copy it again.");
        }

        if (global.Optional("core:sha512")?.GetString() is { } hash)
        {
            Verify(data, hash, notes);
        }

        return new(data.Path, format, (int)channels, bytes / frame, [.. segments]);
    }

    private static (List<Segment> Segments, long HeaderBytes) ReadSegments(JsonElement root, SigMFPart data, long frame)
    {
        // Sample indices are absolute, and core:offset is that of the file's first sample. Some writers count from the file's start anyway.
        JsonElement[] captures = [.. root.Optional("captures")?.EnumerateArray() ?? Enumerable.Empty<JsonElement>()];
        long offset = Count(root.Required("global"), "core:offset", 0), headerBytes = 0;
        offset = captures is [var head, ..] && Count(head, "core:sample_start", 0) >= offset ? offset : 0;
        List<Segment> segments = [new(0, data.Offset)];
        foreach (JsonElement capture in captures)
        {
            long first = Count(capture, "core:sample_start", 0) - offset;
            headerBytes += Count(capture, "core:header_bytes", 0);
            if (first < segments[^1].FirstSnapshot || first > data.Length || headerBytes > data.Length)
            {
                throw FileError.In(data.Path, $"the file is truncated, or its metadata is damaged: the segments are out of order or lie beyond its end. Copy it again.");
            }

            if (first == segments[^1].FirstSnapshot)
            {
                segments.RemoveAt(segments.Count - 1);
            }

            segments.Add(new(first, data.Offset + headerBytes + (first * frame)));
        }

        return (segments, headerBytes);
    }

    private static void Verify(SigMFPart data, string expected, List<string> notes)
    {
        if (data.Length > LargestHashed)
        {
            const string Note = "Did not check core:sha512, since the data is larger than 256 MiB.";
            notes.Remove(Note);
            notes.Add(Note);
            return;
        }

        using FileStream stream = data.Open();
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
        for (long left = data.Length; left > 0; left -= 1 << 16)
        {
            hash.AppendData(stream.Take((int)Math.Min(left, 1 << 16), data.Path));
        }

        if (!Convert.ToHexString(hash.GetCurrentHash()).Equals(expected, StringComparison.OrdinalIgnoreCase))
        {
            throw FileError.In(data.Path, $"the data does not match core:sha512 in its metadata, so it is truncated or was changed. Copy it again, or remove that field if the change was meant.");
        }
    }

    private static long Count(JsonElement parent, string name, long otherwise) => parent.Optional(name) is not { } value ? otherwise
        : value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long count) && count >= 0 ? count
        : throw new JsonException($"\"{name}\" must be a whole number, and not negative.");
}
