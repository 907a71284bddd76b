using System.Text;

namespace MimoVae.Fuzz;

/// <summary>Damages a file in one to four places, favouring the values that sizes and counts go wrong on.</summary>
internal static class Mutator
{
    private static readonly long[] Numbers = [0, 1, 2, 7, 8, 255, 256, 1025, 65535, 1 << 20, 1 << 27, int.MaxValue, int.MinValue, uint.MaxValue, 1L << 40, long.MaxValue, long.MinValue, -1];

    private static readonly string[] Words =
    [
        "0", "1", "2", "-1", "65", "1025", "16777215", "2147483647", "4294967296", "9223372036854775807", "1e999", "1e-320", "nan", "inf", "null", "true",
        ",", ";", "\t", " ", "\n", "\r", "\"", "'", "(", ")", "[", "]", "{", "}", "[]", "{}", "+", "-", ".", "i", "j", "#", "\\ud800", "é", "capture", "element", "q", "x",
    ];

    public static byte[] Mutate(byte[] seed, Random random)
    {
        List<byte> bytes = [.. seed];
        for (int remaining = 1 + random.Next(2) * random.Next(4); remaining > 0 && bytes.Count > 0; remaining--)
        {
            // Headers come first, so half of the changes go to the first kilobyte.
            int at = random.Next(random.Next(2) == 0 ? bytes.Count : Math.Min(bytes.Count, 1024));
            int length = Math.Min(bytes.Count - at, 1 + random.Next(16));
            int from = random.Next(bytes.Count - length + 1);
            switch (random.Next(12))
            {
                case 0 or 1: bytes[at] ^= (byte)(1 << random.Next(8)); break;
                case 2 or 3: bytes[at] = (byte)random.Next(256); break;
                case 4: Overwrite(bytes, at & ~3, BitConverter.GetBytes(Numbers[random.Next(Numbers.Length)])[..(2 << random.Next(3))]); break;
                case 5: Overwrite(bytes, at & ~7, BitConverter.GetBytes((long)random.Next(bytes.Count) & ~7)); break;
                case 6: Overwrite(bytes, at, [.. bytes.GetRange(from, length)]); break;
                case 7: bytes.RemoveRange(at, random.Next(3) == 0 ? bytes.Count - at : length); break;
                case 8: bytes.InsertRange(at, bytes.GetRange(from, length)); break;
                case 9: bytes.InsertRange(at, Word()); break;
                case 10: Overwrite(bytes, at, Word()); break;
                default: ReplaceNumber(bytes, at, Word()); break;
            }
        }

        return [.. bytes];

        byte[] Word() => Encoding.UTF8.GetBytes(Words[random.Next(Words.Length)]);
    }

    private static void Overwrite(List<byte> bytes, int at, byte[] values)
    {
        for (int i = 0; i < values.Length && at + i < bytes.Count; i++)
        {
            bytes[at + i] = values[i];
        }
    }

    private static void ReplaceNumber(List<byte> bytes, int at, byte[] word)
    {
        int start = bytes.FindIndex(at, IsDigit);
        int end = start < 0 ? -1 : bytes.FindIndex(start, value => !IsDigit(value));
        if (end >= 0)
        {
            bytes.RemoveRange(start, end - start);
            bytes.InsertRange(start, word);
        }

        static bool IsDigit(byte value) => char.IsAsciiDigit((char)value) || value == '.';
    }
}
