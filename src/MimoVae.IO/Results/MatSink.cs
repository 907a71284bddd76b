using System.Text;

namespace MimoVae.IO;

/// <summary>Writes each field as a double matrix of an uncompressed MAT v5 file, with a row for each capture.</summary>
internal sealed class MatSink(string path, ResultSchema schema) : ArraySink(path, schema)
{
    // MAT v5's codes for the types of data elements, and for the class of a double array.
    private const int Int8 = 1;
    private const int Int32 = 5;
    private const int UInt32 = 6;
    private const int Double = 9;
    private const int DoubleClass = 6;

    private const int HeaderTextBytes = 116;
    private const int SubsystemOffsetBytes = 8;
    private const int Alignment = 8;

    /// <summary>A matrix's flags and dimensions with their tags, and the tags of its name and values.</summary>
    private const int MatrixOverheadBytes = 48;

    private const int LargestValueBytes = int.MaxValue - 256;
    private const int RowsPerBlock = 4096;

    protected override void Finish()
    {
        if (Captures * Users * sizeof(double) > LargestValueBytes)
        {
            throw new IOException("These results exceed the 2 GiB that a MAT v5 variable can hold. Write them as .npz or .csv.");
        }

        using var writer = new BinaryWriter(Stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by MimoVae".PadRight(HeaderTextBytes)));
        writer.Write(new byte[SubsystemOffsetBytes]);

        // Version 0x0100, and the mark of little-endian numbers.
        writer.Write([0, 1, .. "IM"u8]);
        foreach (ResultArray array in Arrays())
        {
            int rows = (int)array.Shape.FirstOrDefault(1);
            int columns = (int)array.Shape.Skip(1).FirstOrDefault(1);
            WriteMatrix(writer, array, rows, columns);
        }
    }

    private static void WriteWords(BinaryWriter writer, params int[] words) => Array.ForEach(words, writer.Write);

    private void WriteMatrix(BinaryWriter writer, ResultArray array, int rows, int columns)
    {
        int nameBytes = (array.Name.Length + Alignment - 1) / Alignment * Alignment;
        int bytes = rows * columns * sizeof(double);

        // Each element is its type, its length in bytes, and its content.
        WriteWords(writer, (int)Mat5Tag.Matrix, MatrixOverheadBytes + nameBytes + bytes);
        WriteWords(writer, UInt32, 2 * sizeof(uint), DoubleClass, 0);
        WriteWords(writer, Int32, 2 * sizeof(int), rows, columns);
        WriteWords(writer, Int8, array.Name.Length);
        writer.Write(Encoding.ASCII.GetBytes(array.Name.PadRight(nameBytes, '\0')));
        WriteWords(writer, Double, bytes);

        // MATLAB stores column by column, so each block of rows is dealt out to the columns.
        long start = Stream.Position;
        long row = 0;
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
