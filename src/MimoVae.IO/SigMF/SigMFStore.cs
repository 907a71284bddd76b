using System.Formats.Tar;
using System.Text;
using System.Text.Json;

namespace MimoVae.IO;

/// <summary>Where one file of a SigMF recording lies: alone on the disk, or inside an archive.</summary>
/// <param name="Name">Its path, on the disk or in the archive.</param>
/// <param name="Source">The file on the disk that holds it.</param>
/// <param name="Offset">Where it starts in that file, once that is unpacked.</param>
/// <param name="Length">Its bytes.</param>
internal sealed record SigMFPart(string Name, SampleSource Source, long Offset, long Length)
{
    public string Path => Source.Path;
}

/// <summary>Finds the files of SigMF recordings in a folder, or in an archive, which is a tar file.</summary>
internal sealed class SigMFStore : IDisposable
{
    private const int TarBlock = 512;
    private const int LargestTarAttributes = 1 << 20;

    private readonly Stream? _archive;
    private readonly List<SigMFPart> _archived = [];

    private SigMFStore(Stream? archive) => _archive = archive;

    public static SigMFStore OnDisk() => new(archive: null);

    public static bool IsArchive(string path) =>
        path.EndsWith(".sigmf", StringComparison.OrdinalIgnoreCase) || path.EndsWith(".sigmf.gz", StringComparison.OrdinalIgnoreCase);

    public static SigMFStore OpenArchive(string path)
    {
        SampleSource source = PackedFiles.IsGzip(path) ? new GzipSource(path) : new SampleSource(path);
        var store = new SigMFStore(source.Open());
        try
        {
            store.ListArchive(source);
            return store;
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException or ArgumentException or FormatException
            or OverflowException or InvalidOperationException or NotSupportedException)
        {
            store.Dispose();
            throw FileError.In(
                path, $"the file is truncated, damaged or not a SigMF archive. Copy it again, or unpack it.", failure);
        }
    }

    public IEnumerable<SigMFPart> WithExtension(string extension) =>
        _archived.Where(part => part.Name.EndsWith(extension, StringComparison.Ordinal));

    /// <summary>
    /// Finds a file that another one names. On the disk it must lie in the same folder, so that metadata cannot point
    /// anywhere else.
    /// </summary>
    public SigMFPart? FindBeside(string neighbour, string name)
    {
        string file = name[(name.LastIndexOfAny(['/', '\\']) + 1)..];
        if (_archive is not null)
        {
            return _archived.Find(
                part => part.Name == file || part.Name.EndsWith($"/{file}", StringComparison.Ordinal));
        }

        string path = Path.Join(Path.GetDirectoryName(neighbour), file);
        if (!File.Exists(path))
        {
            return null;
        }

        using FileStream stream = StreamReading.OpenFile(path);
        return new SigMFPart(path, new SampleSource(path), Offset: 0, stream.Length);
    }

    public SigMFPart Beside(string neighbour, string name) => FindBeside(neighbour, name) ?? throw FileError.In(
        _archived.FirstOrDefault()?.Path ?? neighbour,
        $"the recording needs {FileError.Printable(name)}, which is missing.",
        $"Keep its files together in one folder, and unpack any that are compressed.");

    /// <summary>Gives a stream that stands at the part's start to a reader, which leaves it open.</summary>
    public T Read<T>(SigMFPart part, Func<Stream, T> read)
    {
        using Stream? file = _archive is null ? part.Source.Open() : null;
        Stream stream = file ?? _archive!;
        stream.Position = part.Offset;
        return read(stream);
    }

    public T ReadJson<T>(SigMFPart part, Func<JsonElement, T> read) =>
        Read(part, stream => JsonFile.Read(stream, part.Length, part.Path, "SigMF metadata", read));

    public void Dispose() => _archive?.Dispose();

    private static long WholeBlocks(long bytes) => (bytes + TarBlock - 1) / TarBlock * TarBlock;

    /// <summary>
    /// TarReader allocates whatever a block of long names or attributes claims, so those sizes are checked first.
    /// </summary>
    private static void CheckAttributes(Stream stream, long position)
    {
        const int SizeAt = 124;
        const int SizeDigits = 12;
        const int KindAt = 156;
        const string AttributeKinds = "xgLK";

        long resumeAt = stream.Position;
        var header = new byte[TarBlock];
        for (; position + TarBlock <= stream.Length; position += TarBlock)
        {
            stream.Position = position;
            stream.ReadExactly(header);
            if (!AttributeKinds.Contains((char)header[KindAt]))
            {
                break;
            }

            string octal = Encoding.ASCII.GetString(header, SizeAt, SizeDigits).Trim(' ', '\0');
            long size = Convert.ToInt64("0" + octal, fromBase: 8);
            position += size <= LargestTarAttributes
                ? WholeBlocks(size)
                : throw new InvalidDataException("A block of attributes is too large.");
        }

        stream.Position = resumeAt;
    }

    private void ListArchive(SampleSource source)
    {
        Stream stream = _archive!;
        using var reader = new TarReader(stream, leaveOpen: true);
        long nextHeader = 0;
        while (_archived.Count < FileLimits.Variables)
        {
            CheckAttributes(stream, nextHeader);
            if (reader.GetNextEntry() is not { } entry)
            {
                return;
            }

            nextHeader = WholeBlocks(Math.Max(stream.Position, entry.DataOffset + entry.Length));

            // macOS's tar stores each file's attributes in a companion whose name starts with "._".
            bool isFile = entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile;
            if (isFile && entry.Length > 0 && !Path.GetFileName(entry.Name).StartsWith("._", StringComparison.Ordinal))
            {
                bool isWhole = entry.Length <= stream.Length - entry.DataOffset;
                _archived.Add(
                    isWhole ? new SigMFPart(entry.Name, source, entry.DataOffset, entry.Length) : throw new EndOfStreamException());
            }
        }
    }
}
