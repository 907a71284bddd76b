using System.IO.Compression;
using System.IO.Hashing;

namespace MimoVae.IO;

/// <summary>Reads NumPy's .npz: a zip archive of .npy files.</summary>
internal static class NpzArchive
{
    public static ArrayCatalog Catalog(string path) => WithArchive(path, (archive, fileLength) =>
    {
        var catalog = new ArrayCatalog(path, FileFormat.Npz);
        foreach ((int index, ZipArchiveEntry entry) in archive.Entries.Index())
        {
            if (!entry.FullName.EndsWith(".npy", StringComparison.Ordinal))
            {
                catalog.AddUnreadable(
                    entry.FullName,
                    "is not a NumPy array; if this zip archive is a spreadsheet or holds a recording, save as CSV or unpack it");
                continue;
            }

            if (entry.Length < 0 || entry.Length / FileLimits.CompressionRatio > fileLength)
            {
                throw FileError.Damaged(
                    path, $"an entry claims {entry.Length:N0} bytes, which a file of {fileLength:N0} cannot hold");
            }

            using Stream stream = entry.Open();
            NpyHeader header = NpyHeader.Read(stream, path);
            string name = entry.FullName[..^4];
            if (header.Unreadable is null)
            {
                catalog.Add(new NpyArray(path, name, header, entry.Length, () => Unpack(path, index)));
            }
            else
            {
                catalog.AddUnreadable(name, header.Unreadable);
            }
        }

        return catalog;
    });

    private static Stream Unpack(string path, int index) => WithArchive(path, (archive, _) =>
    {
        ZipArchiveEntry entry = archive.Entries[index];
        using Stream packed = entry.Open();
        Stream unpacked = Scratch.Unpack(packed, entry.Length, path);
        var checksum = new Crc32();
        unpacked.Position = 0;
        checksum.Append(unpacked);
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            unpacked.Dispose();
            throw FileError.Damaged(path, $"{FileError.Printable(entry.FullName)} does not match its checksum");
        }

        return unpacked;
    });

    private static T WithArchive<T>(string path, Func<ZipArchive, long, T> read)
    {
        using FileStream file = StreamReading.OpenFile(path);
        try
        {
            using var archive = new ZipArchive(file, ZipArchiveMode.Read);
            return read(archive, file.Length);
        }
        catch (Exception failure)
            when (failure is InvalidDataException or EndOfStreamException or ArgumentException or NotSupportedException)
        {
            throw FileError.In(
                path,
                $"the archive is truncated or damaged: {failure.Message.TrimEnd('.')}. Copy or save it again.",
                failure);
        }
    }
}
