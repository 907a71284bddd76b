using System.Text;

namespace MimoVae.IO;

/// <summary>Reads MAT v4: matrices one after another, each behind five integers and its name.</summary>
internal static class Mat4File
{
    private const int HeaderIntegers = 5;
    private const int HeaderBytes = HeaderIntegers * sizeof(int);
    private const int BigEndianCode = 1000;

    // The kinds of matrix.
    private const int Numeric = 0;
    private const int Text = 1;
    private const int Sparse = 2;

    private static readonly NumberType[] Types =
        [new('f', 8), new('f', 4), new('i', 4), new('i', 2), new('u', 2), new('u', 1)];

    public static ArrayCatalog Catalog(string path)
    {
        var catalog = new ArrayCatalog(path, FileFormat.Mat4);
        using FileStream stream = StreamReading.OpenFile(path);
        while (stream.Position < stream.Length)
        {
            ReadMatrix(stream, catalog);
        }

        return catalog;
    }

    private static void ReadMatrix(FileStream stream, ArrayCatalog catalog)
    {
        string path = catalog.Path;
        byte[] bytes = stream.Take(HeaderBytes, path);
        bool bigEndian = bytes[3] != 0;
        var header = new long[HeaderIntegers];
        new NumberType('i', sizeof(int), bigEndian).Decode(bytes, sizeof(int), header.AsSpan(), step: 1, HeaderIntegers);

        // The first integer's decimal digits are: byte order, zero, number type, kind of matrix.
        long code = header[0] - (bigEndian ? BigEndianCode : 0);
        (long type, long kind) = Math.DivRem(code, 10);
        long[] shape = header[1..3];
        long imaginaryParts = header[3];
        long nameLength = header[4];
        bool isKnown = code >= 0 && type < Types.Length && kind <= Sparse;
        if (!isKnown || imaginaryParts is not (0 or 1) || nameLength is < 1 or > FileLimits.NameLength)
        {
            throw FileError.Damaged(
                path, $"byte {stream.Position - HeaderBytes:N0} does not start a MATLAB v4 matrix of IEEE numbers");
        }

        string name = Encoding.Latin1.GetString(stream.Take((int)nameLength, path)).TrimEnd('\0');
        var real = new MatPart(stream.Position, Types[type] with { BigEndian = bigEndian });
        long partBytes = Axes.CountValues(shape, path) * real.Type.Size;
        long end = real.Offset + ((1 + imaginaryParts) * partBytes);
        stream.Position = end <= stream.Length ? end : throw FileError.Truncated(path, end, stream.Length);
        if (kind != Numeric)
        {
            catalog.AddUnreadable(name, kind == Text ? "is text" : Mat5File.SparseReason);
            return;
        }

        Func<Stream, MatPart>? findImaginary = imaginaryParts == 0
            ? null
            : _ => real with { Offset = real.Offset + partBytes };
        catalog.Add(new MatArray(path, name, shape, NumberType.Float64, Open, real, findImaginary));

        Stream Open() => StreamReading.OpenFile(path, bufferSize: 0);
    }
}
