using System.IO.Compression;
using System.Text;

namespace MimoVae.IO;

/// <summary>
/// Lists the arrays of a MAT file of versions 5 to 7, through structs and cells, without reading their values.
/// </summary>
internal sealed class Mat5File
{
    public const string SparseReason = "is a sparse matrix; save full() of it";

    private const int HeaderBytes = 128;
    private const int VersionAt = 124;
    private const int ByteOrderAt = 126;
    private const int MostItems = 1000;
    private const int FieldNameBytes = 64;

    // An array's flags hold its class in the lowest byte.
    private const int ClassMask = 0xFF;
    private const int ComplexFlag = 0x800;
    private const int Cell = 1;
    private const int Struct = 2;
    private const int Text = 4;
    private const int Sparse = 5;
    private const int FirstNumeric = 6;

    private static readonly NumberType[] Classes =
        [new('f', 8), new('f', 4), new('i', 1), new('u', 1), new('i', 2), new('u', 2), new('i', 4), new('u', 4), new('i', 8), new('u', 8)];

    private readonly ArrayCatalog _catalog;
    private readonly Mat5Cursor _cursor;
    private readonly Func<Stream> _open;
    private readonly bool _bigEndian;

    private Mat5File(ArrayCatalog catalog, Mat5Cursor cursor, bool bigEndian, Func<Stream> open)
    {
        _catalog = catalog;
        _cursor = cursor;
        _bigEndian = bigEndian;
        _open = open;
    }

    private string Path => _catalog.Path;

    public static ArrayCatalog Catalog(string path)
    {
        var catalog = new ArrayCatalog(path, FileFormat.Mat5);
        using FileStream stream = StreamReading.OpenFile(path);
        byte[] header = stream.Take(HeaderBytes, path);
        bool bigEndian = header[ByteOrderAt] == 'M';
        if (header[bigEndian ? VersionAt : VersionAt + 1] != 1)
        {
            throw FileError.In(
                path,
                $"the file is truncated or damaged: its header says MATLAB v7.3, but no HDF5 data follows.",
                $"Copy or save it again.");
        }

        var cursor = new Mat5Cursor(stream, bigEndian, path) { Position = HeaderBytes };
        while (cursor.Position < stream.Length)
        {
            Mat5Tag tag = cursor.ReadTag(long.MaxValue);
            if (tag.Start + tag.Size > stream.Length)
            {
                throw FileError.Truncated(path, tag.Start + tag.Size, stream.Length);
            }

            if (tag.Type == Mat5Tag.Compressed)
            {
                using var packed = new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true);
                var inner = new Mat5Cursor(packed, bigEndian, path);
                Mat5Tag matrix = inner.ReadTag(tag.Size * FileLimits.CompressionRatio);
                var variable = new Mat5File(catalog, inner, bigEndian, () => Unpack(path, tag.Start, matrix.End));
                variable.ReadMatrix(matrix, fieldName: null, depth: 0);
            }
            else
            {
                var variable = new Mat5File(
                    catalog, cursor, bigEndian, () => StreamReading.OpenFile(path, bufferSize: 0));
                variable.ReadMatrix(tag, fieldName: null, depth: 0);
            }

            cursor.Position = tag.Type == Mat5Tag.Compressed ? tag.Start + tag.Size : tag.End;
        }

        return catalog;
    }

    private static Stream Unpack(string path, long start, long length)
    {
        using FileStream file = StreamReading.OpenFile(path);
        file.Position = start;
        using var packed = new ZLibStream(file, CompressionMode.Decompress);
        return Scratch.Unpack(packed, length, path);
    }

    private void ReadMatrix(Mat5Tag tag, string? fieldName, int depth)
    {
        if (tag.Type != Mat5Tag.Matrix)
        {
            throw FileError.Damaged(
                Path, $"a variable should start at byte {tag.Start - Mat5Tag.Bytes:N0}, and none does");
        }

        if (depth > FileLimits.Nesting)
        {
            throw FileError.In(
                Path,
                $"structs and cells are nested more than {FileLimits.Nesting} deep, which is the limit.",
                $"Save the array as a variable of its own.");
        }

        long end = tag.Start + tag.Size;
        long flags = tag.Size == 0 ? 0 : _cursor.ReadIntegers(end, fewest: 2, most: 2)[0];
        long kind = flags & ClassMask;
        if (kind == 0 || kind >= FirstNumeric + Classes.Length)
        {
            _catalog.AddUnreadable(
                fieldName ?? "One variable",
                tag.Size == 0 ? "is empty" : "is a MATLAB object, such as a table or a string");
            return;
        }

        long[] shape = _cursor.ReadIntegers(end, 2, FileLimits.Axes);
        string ownName = Encoding.UTF8.GetString(_cursor.ReadBytes(end, FileLimits.NameLength));
        string name = fieldName ?? ownName;
        switch (kind)
        {
            case Cell or Struct:
                ReadItems(name, Axes.CountValues(shape, Path), kind == Struct ? ReadFieldNames(end) : null, end, depth);
                break;
            case >= FirstNumeric when name.Length > 0:
                ReadNumbers(name, shape, Classes[kind - FirstNumeric], (flags & ComplexFlag) != 0, end);
                break;
            default:
                string reason = kind switch { Text => "is text", Sparse => SparseReason, _ => "is a MATLAB object" };
                _catalog.AddUnreadable(name.Length > 0 ? name : "One variable", reason);
                break;
        }
    }

    private void ReadNumbers(string name, long[] shape, NumberType type, bool complex, long end)
    {
        long values = Axes.CountValues(shape, Path);
        MatPart real = _cursor.ReadPart(end, values);
        long afterReal = _cursor.Position;
        _catalog.Add(new MatArray(
            Path, name, shape, type, _open, real,
            complex
                ? stream => new Mat5Cursor(stream, _bigEndian, Path) { Position = afterReal }.ReadPart(end, values)
                : null));
    }

    private string[] ReadFieldNames(long end)
    {
        long width = _cursor.ReadIntegers(end, 1, 1)[0];
        byte[] names = _cursor.ReadBytes(end, FileLimits.Variables * FieldNameBytes);
        if (names.Length == 0)
        {
            return [];
        }

        return width is > 0 and <= FileLimits.NameLength
            ? [.. names.Chunk((int)width).Select(field => Encoding.UTF8.GetString(field).Split('\0')[0])]
            : throw FileError.Damaged(Path, $"a struct's field names are {width} bytes wide");
    }

    private void ReadItems(string name, long items, string[]? fields, long end, int depth)
    {
        if (items > MostItems)
        {
            _catalog.AddUnreadable(
                name, $"is a cell or struct array of more than {MostItems} items; join them into one array with cat");
            return;
        }

        if (items == 0 || fields is [])
        {
            _catalog.AddUnreadable(name, "is empty");
            return;
        }

        for (int item = 1; item <= items; item++)
        {
            // As MATLAB names them: cells{3}, run.rx, or runs(2).rx.
            string owner = items == 1 ? name : $"{name}({item})";
            IEnumerable<string> members = fields?.Select(field => $"{owner}.{field}") ?? [$"{name}{{{item}}}"];
            foreach (string member in members)
            {
                Mat5Tag tag = _cursor.ReadTag(end);
                ReadMatrix(tag, member, depth + 1);
                _cursor.Position = tag.End;
            }
        }
    }
}
