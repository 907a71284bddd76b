using System.IO.Compression;
using System.Text;

namespace MimoVae.IO;

/// <summary>Writes each field as an array of an .npz archive.</summary>
internal sealed class NpzSink(string path, ResultSchema schema) : ArraySink(path, schema)
{
    public static void WriteNpy(Stream stream, ResultArray array)
    {
        NpyHeader.Write(stream, array.IsWhole ? "<i8" : "<f8", array.Shape);
        var buffer = new BufferedStream(stream, 1 << 16);
        using var writer = new BinaryWriter(buffer, Encoding.ASCII, leaveOpen: true);
        foreach (double value in array.Values)
        {
            writer.Write(array.IsWhole ? (long)value : BitConverter.DoubleToInt64Bits(value));
        }
    }

    protected override void Finish()
    {
        using var archive = new ZipArchive(Stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (ResultArray array in Arrays())
        {
            // A fixed date, so that the same results give the same bytes.
            ZipArchiveEntry entry = archive.CreateEntry($"{array.Name}.npy", CompressionLevel.NoCompression);
            entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using Stream stream = entry.Open();
            WriteNpy(stream, array);
        }
    }
}
