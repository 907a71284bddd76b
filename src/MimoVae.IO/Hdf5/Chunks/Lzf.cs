namespace MimoVae.IO;

/// <summary>Unpacks LZF, the fast compression that comes with h5py.</summary>
internal static class Lzf
{
    private const int LiteralRun = 0;
    private const int LongMatch = 7;
    private const int ShortestMatch = 2;

    public static Memory<byte> Unpack(ReadOnlySpan<byte> packed, int largest)
    {
        var bytes = new byte[largest];
        int written = 0;
        for (int read = 0; read < packed.Length;)
        {
            // A control byte has 3 bits of kind or length, and then 5 bits of a run's length or a match's distance.
            int kind = packed[read] >> 5;
            int low = packed[read] & 0b11111;
            read++;

            int length = kind == LiteralRun ? low + 1 : kind + ShortestMatch;
            if (kind == LongMatch)
            {
                length += packed[read++];
            }

            if (length > largest - written)
            {
                throw ChunkFilters.WrongSize();
            }

            if (kind == LiteralRun)
            {
                packed.Slice(read, length).CopyTo(bytes.AsSpan(written));
                read += length;
            }
            else
            {
                // A match may overlap what it writes, so it is copied a byte at a time.
                int distance = (low << 8) + packed[read++] + 1;
                for (int at = written; at < written + length; at++)
                {
                    bytes[at] = bytes[at - distance];
                }
            }

            written += length;
        }

        return bytes.AsMemory(0, written);
    }
}
