using System.Text;
using System.Text.Unicode;

namespace MimoVae.IO;

/// <summary>Reads a text file's lines in whichever encoding and line ends it has.</summary>
internal static class TextLines
{
    private const int HeadBytes = 1 << 16;
    private const int WesternCodePage = 1252;

    private const char DosEndOfFile = '\u001A';
    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';
    private const char NoBreakSpace = '\u00A0';
    private const char NarrowNoBreakSpace = '\u202F';

    public static IEnumerable<(int Number, string Text)> Read(string path)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        Encoding encoding = Detect(stream.Take((int)Math.Min(stream.Length, HeadBytes), path));
        stream.Position = 0;
        using var reader =
            new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 14);
        var line = new StringBuilder();
        int number = 1;
        for (int previous = 0, next; (next = reader.Read()) >= 0; previous = next)
        {
            if (next == '\r' || (next == '\n' && previous != '\r'))
            {
                yield return (number++, line.ToString());
                line.Clear();
            }
            else if (next < ' ' && next is not ('\t' or '\n' or '\f' or DosEndOfFile))
            {
                throw FileError.In(
                    path,
                    $"the file is neither text nor a NumPy, MATLAB, HDF5 or SigMF file.",
                    $"If it holds raw samples, give their format (--format cf32, ci16 or cu8).");
            }
            else if (line.Length >= FileLimits.LineLength)
            {
                throw FileError.In(
                    path,
                    $"line {number} is longer than the limit of {FileLimits.LineLength:N0} characters.",
                    $"Use a binary format such as .npy.");
            }
            else if (next is not ('\n' or '\f' or DosEndOfFile or ByteOrderMark or ZeroWidthSpace))
            {
                line.Append(
                    next switch { NoBreakSpace or NarrowNoBreakSpace => ' ', '−' or '–' => '-', _ => (char)next });
            }
        }

        yield return (number, line.ToString());
    }

    public static ReadOnlyMemory<byte> ToUtf8(byte[] text)
    {
        Encoding encoding = Detect(text.AsSpan(0, Math.Min(text.Length, HeadBytes)));
        byte[] utf8 = encoding == Encoding.UTF8 ? text : Encoding.Convert(encoding, Encoding.UTF8, text);
        return utf8.AsMemory(utf8.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0);
    }

    private static Encoding Detect(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,

        // Digits are the same in every legacy code page, so Windows-1252 can stand in for all of them.
        _ => Utf8.IsValid(head[..(head.LastIndexOfAnyInRange((byte)0, (byte)127) + 1)])
            ? Encoding.UTF8
            : CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!,
    };
}
