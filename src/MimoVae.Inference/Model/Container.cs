using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The checksummed envelope of models and checkpoints: a JSON header and named tensors. docs/model-format.md gives the
/// layout.
/// </summary>
/// <param name="tag">Four ASCII letters that tell the kinds of file apart.</param>
/// <param name="noun">What messages call this kind of file.</param>
/// <param name="version">The format version of a file that needs no feature.</param>
internal sealed class Container(string tag, string noun, int version)
{
    private const int TagOffset = 8;
    private const int VersionOffset = 12;
    private const int LengthOffset = 16;
    private const int BodyChecksumOffset = 20;
    private const int PrefixChecksumOffset = 24;
    private const int PrefixLength = 28;

    /// <summary>The first buffer for a stream that cannot tell its length.</summary>
    private const int FirstBufferBytes = 1 << 16;

    /// <summary>
    /// The features that this reader has; null for a kind of file that never lists any. A file that needs features is
    /// written in the next format version, so a reader from before the lists refuses it too.
    /// </summary>
    public IReadOnlyCollection<string>? KnownFeatures { get; init; }

    private static ReadOnlySpan<byte> Magic => "MIMOVAE\0"u8;

    private int NewestVersion => KnownFeatures is null ? version : version + 1;

    /// <summary>CRC-32C. It is in the runtime and needs no native library, which a cryptographic hash does.</summary>
    public static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }

    /// <param name="stream">Receives the bytes.</param>
    /// <param name="header">The JSON header in UTF-8.</param>
    /// <param name="tensors">The tensors.</param>
    /// <param name="features">
    /// Those of <see cref="KnownFeatures"/> without which a reader would misread this file.
    /// </param>
    public void Write(
        Stream stream, ReadOnlySpan<byte> header, TensorSet tensors, params IReadOnlyList<string> features)
    {
        if (features.Except(KnownFeatures ?? []).FirstOrDefault() is { } unknown)
        {
            throw new InvalidOperationException(
                $"The {noun} could not be read again: '{unknown}' is not a known feature.");
        }

        byte[] body = ContainerBody.Write(features, header, tensors, noun);
        Span<byte> prefix = stackalloc byte[PrefixLength];
        Magic.CopyTo(prefix);
        Encoding.ASCII.GetBytes(tag, prefix[TagOffset..]);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[VersionOffset..], features.Count == 0 ? version : NewestVersion);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[LengthOffset..], body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(prefix[BodyChecksumOffset..], Checksum(body));
        BinaryPrimitives.WriteUInt32LittleEndian(prefix[PrefixChecksumOffset..], Checksum(prefix[..PrefixChecksumOffset]));
        stream.Write(prefix);
        stream.Write(body);
    }

    /// <param name="stream">The bytes.</param>
    /// <param name="source">What messages call the stream, such as a quoted path.</param>
    public (byte[] Header, TensorSet Tensors) Read(Stream stream, string source)
    {
        byte[] prefix = ReadPrefix(stream, source);
        RequireKind(Encoding.ASCII.GetString(prefix, TagOffset, tag.Length), source);
        int found = BinaryPrimitives.ReadInt32LittleEndian(prefix.AsSpan(VersionOffset));
        if (found > NewestVersion)
        {
            throw new MimoVaeFormatException(
                $"{source} has {noun} format {found}, which is newer than this MimoVae reads (up to {NewestVersion}). "
                + "Update MimoVae.");
        }

        int length = BinaryPrimitives.ReadInt32LittleEndian(prefix.AsSpan(LengthOffset));
        Require(found >= 1 && length is >= 0 and <= ContainerBody.MostBytes, source, "its version or length is impossible");
        byte[] bytes = ReadBody(stream, length, source);
        RequireChecksum(bytes, prefix.AsSpan(BodyChecksumOffset), source);

        var body = new ContainerBody(bytes, cause => Damaged(source, cause));
        if (found > version)
        {
            // The features come first, because one of them may change the layout of what follows.
            RequireFeatures(body.ReadFeatures(), source);
        }

        byte[] header = body.ReadHeader();
        return (header, body.ReadTensors());
    }

    public MimoVaeFormatException Damaged(string source, string cause, Exception? inner = null) =>
        new($"The {noun} {source} is damaged: {cause}. Restore it from a copy, or train again.", inner);

    /// <summary>What a kind of file is for, to tell someone who gave it in place of another.</summary>
    private static string DescribeKind(string tag) => tag switch
    {
        "MODL" => "a model that estimates directions",
        "OFDM" => "a model that estimates OFDM channels",
        "CKPT" => "a checkpoint that resumes training",
        _ => $"one of the kind '{Printable(tag)}'",
    };

    private static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter));

    private string WithArticle() => "AEIOU".Contains(char.ToUpperInvariant(noun[0])) ? $"an {noun}" : $"a {noun}";

    private byte[] ReadPrefix(Stream stream, string source)
    {
        var prefix = new byte[PrefixLength];
        int read = stream.ReadAtLeast(prefix, PrefixLength, throwOnEndOfStream: false);
        if (!Magic.StartsWith(prefix.AsSpan(0, Math.Min(read, Magic.Length))))
        {
            throw new MimoVaeFormatException(
                $"{source} is not a MimoVae {noun}, or its first bytes are damaged. Give {WithArticle()} that training wrote.");
        }

        Require(read == PrefixLength, source, "it is cut short");
        RequireChecksum(prefix.AsSpan(0, PrefixChecksumOffset), prefix.AsSpan(PrefixChecksumOffset), source);
        return prefix;
    }

    private byte[] ReadBody(Stream stream, int length, string source)
    {
        // The buffer grows only as bytes arrive, so a false length allocates nothing.
        long expected = stream.CanSeek ? Math.Max(1, stream.Length - stream.Position) : FirstBufferBytes;
        var body = new byte[Math.Min(length, expected)];
        for (int filled = 0; filled < length;)
        {
            if (filled == body.Length)
            {
                Array.Resize(ref body, (int)Math.Min(length, 2L * filled));
            }

            int read = stream.Read(body.AsSpan(filled));
            Require(read > 0, source, "it is cut short");
            filled += read;
        }

        return body;
    }

    private void RequireKind(string found, string source)
    {
        if (found != tag)
        {
            throw new MimoVaeFormatException(
                $"{source} is another kind of MimoVae file: {DescribeKind(found)}, not {WithArticle()}. Give {WithArticle()}.");
        }
    }

    private void RequireFeatures(string[] needed, string source)
    {
        string[] missing = [.. needed.Except(KnownFeatures ?? []).Select(name => $"'{Printable(name)}'")];
        if (missing.Length > 0)
        {
            throw new MimoVaeFormatException(
                $"The {noun} {source} needs {string.Join(" and ", missing)}, which this MimoVae lacks. Update MimoVae.");
        }
    }

    private void RequireChecksum(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> stored, string source) =>
        Require(BinaryPrimitives.ReadUInt32LittleEndian(stored) == Checksum(bytes), source, "its checksum does not match");

    private void Require(bool condition, string source, string cause)
    {
        if (!condition)
        {
            throw Damaged(source, cause);
        }
    }
}
