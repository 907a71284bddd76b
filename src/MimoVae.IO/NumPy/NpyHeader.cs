using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>The header of a .npy file, versions 1 to 3: a Python dictionary of type, order and shape.</summary>
/// <param name="Shape">The axes' lengths.</param>
/// <param name="Type">The type of a value, or of each of its two parts.</param>
/// <param name="IsComplex">Whether a value has two parts.</param>
/// <param name="IsFortran">Whether the first axis varies fastest.</param>
/// <param name="Size">The bytes before the first value.</param>
/// <param name="Unreadable">
/// Why the values are no numbers, as the rest of a sentence about the array; null if they are.
/// </param>
internal sealed partial record NpyHeader(
    long[] Shape, NumberType Type, bool IsComplex, bool IsFortran, int Size, string? Unreadable)
{
    public const string PickleReason = "holds pickled Python objects, which are never loaded because they can run code. "
        + "Save a numeric array instead: np.save(name, np.stack(captures).astype(np.complex64))";

    /// <summary>The size of every header that we write, so that it can be rewritten once the shape is known.</summary>
    public const int WrittenSize = 128;

    // The signature and two bytes of version. The length of the text follows: two bytes in version 1, then four.
    private const int StartBytes = 8;
    private const int WrittenTextBytes = WrittenSize - StartBytes - sizeof(ushort);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(Stream stream, string path)
    {
        byte[] start = stream.Take(StartBytes, path);
        if (!start.AsSpan().StartsWith(Magic))
        {
            throw FileError.Damaged(path, $"an array does not start with NumPy's signature");
        }

        byte version = start[Magic.Length];
        if (version is < 1 or > 3)
        {
            throw FileError.In(
                path,
                $"this is version {version} of the .npy format, and versions 1 to 3 can be read.",
                $"Save it with np.save.");
        }

        int lengthBytes = version == 1 ? 2 : 4;
        uint length = BinaryPrimitives.ReadUInt32LittleEndian([.. stream.Take(lengthBytes, path), 0, 0]);
        if (length > FileLimits.NpyHeaderBytes)
        {
            throw FileError.Damaged(
                path, $"its header claims {length:N0} bytes, and the limit is {FileLimits.NpyHeaderBytes:N0}");
        }

        string text = Encoding.UTF8.GetString(stream.Take((int)length, path)).Replace('"', '\'');
        Match description = Description().Match(text);
        Match order = Order().Match(text);
        Match shape = ShapeTuple().Match(text);
        if (!description.Success || !order.Success || !shape.Success)
        {
            throw FileError.Damaged(path, $"its header lacks the array's type, order or shape");
        }

        string[] numbers = shape.Groups[1].Value.Split(
            ',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        long[] lengths = Array.ConvertAll(numbers, ParseLength);
        (NumberType type, bool complex, string? unreadable) = ParseType(description.Groups[1].Value);
        return new(
            lengths,
            type,
            complex,
            order.Groups[1].Value == "True",
            StartBytes + lengthBytes + (int)length,
            unreadable);

        // Python 2 wrote long integers as 32L.
        long ParseLength(string number) => long.TryParse(number.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long value)
            ? value
            : throw FileError.Damaged(
                path, $"its header gives '{FileError.Printable(number)}' as the length of an axis");
    }

    /// <summary>Writes a version 1 header of <see cref="WrittenSize"/> bytes for an array in C order.</summary>
    public static void Write(Stream stream, string description, params long[] shape)
    {
        string lengths = string.Join(", ", shape) + (shape.Length == 1 ? "," : "");
        string text = $"{{'descr': '{description}', 'fortran_order': False, 'shape': ({lengths}), }}".PadRight(WrittenTextBytes - 1) + "\n";
        stream.Write([.. Magic, 1, 0, WrittenTextBytes, 0, .. Encoding.ASCII.GetBytes(text)]);
    }

    private static (NumberType Type, bool IsComplex, string? Unreadable) ParseType(string description)
    {
        Match pair = FieldPair().Match(description);
        bool isPair = pair.Success && pair.Groups[2].Value == pair.Groups[4].Value
            && PartNames.AreRealAndImaginary(pair.Groups[1].Value, pair.Groups[3].Value);
        Match scalar = Scalar().Match(isPair ? pair.Groups[2].Value : description);
        if (scalar.Success)
        {
            char kind = scalar.Groups[2].Value[0];
            int size = int.Parse(scalar.Groups[3].Value, CultureInfo.InvariantCulture);
            char partKind = kind switch { 'c' => 'f', 'b' => 'u', _ => kind };
            var type = new NumberType(
                partKind, kind == 'c' ? size / 2 : size, BigEndian: scalar.Groups[1].Value == ">");
            if (type.IsSupported && !(kind == 'c' && (isPair || size is not (8 or 16))))
            {
                return (type, isPair || kind == 'c', null);
            }
        }

        return (default, false, description.Contains("|O", StringComparison.Ordinal)
            ? PickleReason
            : $"has the NumPy type {FileError.Printable(description)}, which cannot be read as numbers. "
                + "Convert it with .astype(np.complex64) or .astype(float)");
    }

    [GeneratedRegex(@"'descr'\s*:\s*('[^']*'|\[[^\]]*\])")]
    private static partial Regex Description();

    [GeneratedRegex(@"'fortran_order'\s*:\s*(True|False)")]
    private static partial Regex Order();

    [GeneratedRegex(@"'shape'\s*:\s*\(([^()]*)\)")]
    private static partial Regex ShapeTuple();

    [GeneratedRegex(@"^'([<>|=]?)([fciub])([0-9]{1,2})'$")]
    private static partial Regex Scalar();

    [GeneratedRegex(@"^\[\('(\w+)', *('[^']+')\), *\('(\w+)', *('[^']+')\)\]$")]
    private static partial Regex FieldPair();
}
