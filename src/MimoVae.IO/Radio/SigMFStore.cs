using System.Formats.Tar;
using System.Text;
using System.Text.Json;

namespace MimoVae.IO;

/// <summary>Where one file of a SigMF recording lies: alone on the disk, or inside an archive.</summary>
/// <param name="Name">Its path, on the disk or in the archive.</param>
/// <param name="Path">The file on the disk that holds it.</param>
/// <param name="Offset">Where it starts in that file.</param>
/// <param name="Length">Its bytes.</param>
internal sealed record SigMFPart(string Name, string Path, long Offset, long Length)
{
    public FileStream Open()
    {
        FileStream stream = StreamReading.OpenFile(Path);
        stream.Position = Offset;
        return stream;
    }

    public T ReadJson<T>(Func<JsonElement, T> read)
    {
        using FileStream stream = Open();
        return JsonFile.Read(stream, Length, Path, "SigMF metadata", read);
    }
}

/// <summary>Finds the files of SigMF recordings in a folder, or in a .sigmf archive, which is a tar file.</summary>
internal sealed class SigMFStore(List<SigMFPart>? archive)
{
    private const int TarBlock = 512, LargestTarAttributes = 1 << 20;

    public static SigMFStore Disk { get; } = new(null);

    public IEnumerable<SigMFPart> WithExtension(string extension) => archive!.Where(part => part.Name.EndsWith(extension, StringComparison.Ordinal));

    public static SigMFStore OpenArchive(string path)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        var parts = new List<SigMFPart>();
        try
        {
            using var reader = new TarReader(stream, leaveOpen: true);
            for (long next = 0; parts.Count < FileLimits.Variables && NextEntry(reader, stream, next) is { } entry;)
            {
                next = (Math.Max(stream.Position, entry.DataOffset + entry.Length) + TarBlock - 1) / TarBlock * TarBlock;
                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile && entry.Length > 0)
                {
                    parts.Add(entry.Length <= stream.Length - entry.DataOffset ? new(entry.Name, path, entry.DataOffset, entry.Length) : throw new EndOfStreamException());
                }
            }
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException or ArgumentException or FormatException or OverflowException or InvalidOperationException or NotSupportedException)
        {
            throw FileError.In(path, $"the file is truncated, damaged or not an uncompressed SigMF archive. Copy it again, or unpack it.", failure);
        }

        return new(parts);
    }

    /// <summary>Finds a file that another one names. On the disk it must lie in the same folder, so that metadata cannot point anywhere else.</summary>
    public SigMFPart? FindBeside(string neighbour, string name)
    {
        string file = name[(name.LastIndexOfAny(['/', '\\']) + 1)..];
        if (archive is not null)
        {
            return archive.Find(part => part.Name == file || part.Name.EndsWith($"/{file}", StringComparison.Ordinal));
        }

        string path = Path.Join(Path.GetDirectoryName(neighbour), file);
        if (!File.Exists(path))
        {
            return null;
        }

        using FileStream stream = StreamReading.OpenFile(path);
        return new(path, path, 0, stream.Length);
    }

    public SigMFPart Beside(string neighbour, string name) => FindBeside(neighbour, name)
        ?? throw FileError.In(archive is [var first, ..] ? first.Path : neighbour, $"the recording needs {FileError.Printable(name)}, which is missing. Keep its files together in one folder.");

    /// <summary>TarReader allocates whatever a block of long names or attributes claims, so those sizes are checked first.</summary>
    private static TarEntry? NextEntry(TarReader reader, FileStream stream, long position)
    {
        var header = new byte[TarBlock];
        while (RandomAccess.Read(stream.SafeFileHandle, header, position) == TarBlock && "xgLK".Contains((char)header[156]))
        {
            long size = Convert.ToInt64("0" + Encoding.ASCII.GetString(header, 124, 12).Trim(' ', '\0'), 8);
            position += size <= LargestTarAttributes ? TarBlock + ((size + TarBlock - 1) / TarBlock * TarBlock) : throw new InvalidDataException("A block of attributes is too large.");
        }

        return reader.GetNextEntry();
    }
}
