using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Reads SigMF 1.x recordings, collections of them, and archives. The channels of all recordings are the elements.
/// </summary>
internal static class SigMFFile
{
    private const string Meta = ".sigmf-meta";
    private const string Collection = ".sigmf-collection";

    /// <param name="paths">The files.</param>
    /// <param name="options">The carrier or the sub-band at which the geometry is wanted.</param>
    public static ArrayCatalog Catalog(IReadOnlyList<string> paths, CaptureFileOptions? options = null)
    {
        var catalog = new ArrayCatalog(paths[0], FileFormat.SigMF);
        var recordings = new List<SigMFRecording>();
        foreach (string path in paths)
        {
            bool isArchive = SigMFStore.IsArchive(path);
            using SigMFStore store = isArchive ? SigMFStore.OpenArchive(path) : SigMFStore.OnDisk();
            SigMFPart start = isArchive ? StartOfArchive(store, path) : StartOnDisk(store, path);
            if (paths.Count == 1 && !IsCollection(start) && CollectionOf(store, start) is { } collection)
            {
                string name = FileError.Printable(Path.GetFileName(collection.Name));
                catalog.Notes.Add($"This recording is one element of {name}, so the whole collection was read.");
                start = collection;
            }

            recordings.AddRange(
                IsCollection(start) ? ReadCollection(store, start, catalog) : [SigMFRecording.Read(store, start, catalog)]);
        }

        RecordingArray.AddTo(catalog, [.. recordings.Select(recording => recording.Track)]);
        SigMFGeometry.AddTo(catalog, recordings, options ?? new());
        return catalog;
    }

    private static bool IsCollection(SigMFPart part) =>
        part.Name.EndsWith(Collection, StringComparison.OrdinalIgnoreCase);

    private static SigMFPart StartOnDisk(SigMFStore store, string path)
    {
        bool isData = path.EndsWith("-data", StringComparison.OrdinalIgnoreCase);
        return store.Beside(path, isData ? Path.ChangeExtension(path, Meta) : path);
    }

    private static SigMFPart StartOfArchive(SigMFStore store, string path)
    {
        if (store.WithExtension(Collection).FirstOrDefault() is { } collection)
        {
            return collection;
        }

        return store.WithExtension(Meta).ToList() is [var only] ? only : throw FileError.In(
            path,
            $"an archive must hold one recording, or a collection that orders its recordings.",
            $"Unpack it, and give the {Meta} files in the elements' order.");
    }

    private static SigMFPart? CollectionOf(SigMFStore store, SigMFPart meta) => store.ReadJson(meta, root =>
    {
        JsonElement global = root.Required("global");
        bool isOneChannel = (global.OptionalCount("core:num_channels") ?? 1) == 1;
        return isOneChannel && global.Optional("core:collection") is { } name
            ? store.FindBeside(meta.Name, name.GetString() + Collection)
            : null;
    });

    private static SigMFRecording[] ReadCollection(SigMFStore store, SigMFPart part, ArrayCatalog catalog) => store.ReadJson(part, root =>
    {
        JsonElement collection = root.Required("collection");
        JsonElement streams = collection.Required("core:streams");
        if (streams.GetArrayLength() is 0 or > Limits.Elements)
        {
            throw FileError.In(
                part.Path,
                $"the collection lists {streams.GetArrayLength()} recordings, and it must list 1 to {Limits.Elements}.");
        }

        SigMFExtensions.WarnOfUnknown(collection, catalog);
        SigMFPoints? geometry = SigMFPoints.In(collection);
        SigMFRecording[] recordings =
        [
            .. streams.EnumerateArray()
                .Select(stream => store.Beside(part.Name, StreamName(stream) + Meta))
                .Select(meta => SigMFRecording.Read(store, meta, catalog) with { CollectionGeometry = geometry }),
        ];
        return InOrderOfChannels(recordings, catalog);
    });

    /// <summary>A stream is an object with a name or, before SigMF 1.1, a pair of name and hash.</summary>
    private static string? StreamName(JsonElement stream) =>
        (stream.ValueKind == JsonValueKind.Array ? stream.EnumerateArray().First() : stream.Required("name")).GetString();

    private static SigMFRecording[] InOrderOfChannels(SigMFRecording[] listed, ArrayCatalog catalog)
    {
        SigMFRecording[] ordered = [.. listed.OrderBy(recording => recording.ChannelIndex)];
        if (!SigMFRecording.AreNumbered(listed) || ordered.SequenceEqual(listed))
        {
            return listed;
        }

        catalog.Notes.Add(
            "Took the elements in the order of spatial:channel_index, which differs from that of core:streams.");
        return ordered;
    }
}
