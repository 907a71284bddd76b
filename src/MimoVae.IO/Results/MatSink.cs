using System.Text;

namespace MimoVae.IO;

/// <summary>Writes each field as a double matrix of an uncompressed MAT v5 file, with a row for each capture.</summary>
internal sealed class MatSink(string path, ResultSchema schema) : ArraySink(path, schema)
{
    private const int Int8 = 1, Int32 = 5, UInt32 = 6, Double = 9, DoubleClass = 6, RowsPerBlock = 4096;

    protected override void Finish()
    {
        if (Captures * Users * sizeof(double) > int.MaxValue - 256)
        {
            throw new IOException("These results exceed the 2 GiB that a MAT v5 variable can hold. Write them as .npz or .csv.");
        }

        using var writer = new BinaryWriter(Stream, Encoding.ASCII, leaveOpen: true);
        writer.Write([.. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by MimoVae".PadRight(116)), .. new byte[8], 0, 1, .. "IM"u8]);
        foreach (ResultArray array in Arrays())
        {
            WriteMatrix(writer, array, rows: (int)array.Shape.FirstOrDefault(1), columns: (int)array.Shape.Skip(1).FirstOrDefault(1));
        }
    }

    private void WriteMatrix(BinaryWriter writer, ResultArray array, int rows, int columns)
    {
        byte[] name = Encoding.ASCII.GetBytes(array.Name.PadRight((array.Name.Length + 7) / 8 * 8, '\0'));
        int bytes = rows * columns * sizeof(double);
        Array.ForEach([(int)Mat5Tag.Matrix, 48 + name.Length + bytes, UInt32, 8, DoubleClass, 0, Int32, 8, rows, columns, Int8, array.Name.Length], writer.Write);
        writer.Write(name);
        Array.ForEach([Double, bytes], writer.Write);

        // MATLAB stores column by column, so each block of rows is dealt out to the columns.
        long start = Stream.Position, row = 0;
        foreach (double[] block in array.Values.Chunk(RowsPerBlock * columns))
        {
            for (int column = 0; column < columns; column++)
            {
                Stream.Position = start + ((((long)column * rows) + row) * sizeof(double));
                for (int i = column; i < block.Length; i += columns)
                {
                    writer.Write(block[i]);
                }
            }

            row += RowsPerBlock;
        }

        Stream.Position = start + bytes;
    }
}
