using System.Text;

namespace MimoVae.IO;

/// <summary>Reads MAT v4: matrices one after another, each behind five integers and its name.</summary>
internal static class Mat4File
{
    private static readonly NumberType[] Types = [new('f', 8), new('f', 4), new('i', 4), new('i', 2), new('u', 2), new('u', 1)];

    public static ArrayCatalog Catalog(string path)
    {
        var catalog = new ArrayCatalog(path, FileFormat.Mat4);
        using FileStream stream = StreamReading.OpenFile(path);
        while (stream.Position < stream.Length)
        {
            // The first integer's decimal digits are: byte order, zero, number type, kind of matrix.
            byte[] bytes = stream.Take(20, path);
            bool bigEndian = bytes[3] != 0;
            var header = new long[5];
            new NumberType('i', 4, bigEndian).Decode(bytes, 4, header.AsSpan(), 1, 5);
            (long code, long[] shape, long complex, long nameLength) = (header[0] - (bigEndian ? 1000 : 0), header[1..3], header[3], header[4]);
            if (code is < 0 or >= 60 || code % 10 > 2 || complex is not (0 or 1) || nameLength is < 1 or > FileLimits.NameLength)
            {
                throw FileError.Damaged(path, $"byte {stream.Position - 20:N0} does not start a MATLAB v4 matrix of IEEE numbers");
            }

            string name = Encoding.Latin1.GetString(stream.Take((int)nameLength, path)).TrimEnd('\0');
            var real = new MatPart(stream.Position, Types[code / 10] with { BigEndian = bigEndian });
            long partBytes = Axes.CountValues(shape, path) * real.Type.Size, end = real.Offset + ((1 + complex) * partBytes);
            stream.Position = end <= stream.Length ? end : throw FileError.Truncated(path, end, stream.Length);
            if (code % 10 == 0)
            {
                catalog.Add(new MatArray(
                    path, name, shape, NumberType.Float64, () => StreamReading.OpenFile(path, bufferSize: 0),
                    real, complex == 0 ? null : _ => real with { Offset = real.Offset + partBytes }));
            }
            else
            {
                catalog.AddUnreadable(name, code % 10 == 1 ? "is text" : Mat5File.SparseReason);
            }
        }

        return catalog;
    }
}
