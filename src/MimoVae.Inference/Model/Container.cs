using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The checksummed envelope of models and checkpoints: a JSON header and named tensors. docs/model-format.md gives the layout.</summary>
/// <param name="tag">Four ASCII letters that tell the kinds of file apart.</param>
/// <param name="noun">What messages call this kind of file.</param>
/// <param name="version">The format version that is written, and the newest that is read.</param>
internal sealed class Container(string tag, string noun, int version)
{
    private const int PrefixLength = 28, MostBytes = 1 << 30, MostHeaderBytes = 1 << 26, MostTensors = 1 << 16, MostAxes = 8;

    private static ReadOnlySpan<byte> Magic => "MIMOVAE\0"u8;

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

    public void Write(Stream stream, ReadOnlySpan<byte> header, TensorSet tensors)
    {
        long length = 8 + header.Length + tensors.Sum(pair => 8 + Encoding.UTF8.GetByteCount(pair.Key) + (4L * (pair.Value.Shape.Length + pair.Value.Values.Length)));
        if (length > MostBytes || header.Length > MostHeaderBytes || tensors.Count > MostTensors)
        {
            throw new InvalidOperationException($"The {noun} would take {length} bytes in {tensors.Count} tensors; the limits are {MostBytes} and {MostTensors}. Use smaller networks.");
        }

        var body = new byte[length];
        using (var writer = new BinaryWriter(new MemoryStream(body)))
        {
            writer.Write(header.Length);
            writer.Write(header);
            writer.Write(tensors.Count);
            foreach ((string name, (int[] shape, float[] values)) in tensors)
            {
                writer.Write(Encoding.UTF8.GetByteCount(name));
                writer.Write(Encoding.UTF8.GetBytes(name));
                writer.Write(shape.Length);
                Array.ForEach(shape, writer.Write);
                writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
            }
        }

        Span<byte> prefix = stackalloc byte[PrefixLength];
        Magic.CopyTo(prefix);
        Encoding.ASCII.GetBytes(tag, prefix[8..]);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[12..], version);
        BinaryPrimitives.WriteInt32LittleEndian(prefix[16..], body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(prefix[20..], Checksum(body));
        BinaryPrimitives.WriteUInt32LittleEndian(prefix[24..], Checksum(prefix[..24]));
        stream.Write(prefix);
        stream.Write(body);
    }

    /// <param name="stream">The bytes.</param>
    /// <param name="source">What messages call the stream, such as a quoted path.</param>
    public (byte[] Header, TensorSet Tensors) Read(Stream stream, string source)
    {
        Span<byte> prefix = stackalloc byte[PrefixLength];
        int read = stream.ReadAtLeast(prefix, PrefixLength, throwOnEndOfStream: false);
        if (!Magic.StartsWith(prefix[..Math.Min(read, Magic.Length)]))
        {
            throw new MimoVaeFormatException($"{source} is not a MimoVae {noun}, or its first bytes are damaged. Give a {noun} that training wrote.");
        }

        Require(read == PrefixLength, source, "it is cut short");
        Require(BinaryPrimitives.ReadUInt32LittleEndian(prefix[24..]) == Checksum(prefix[..24]), source, "its checksum does not match");
        if (Encoding.ASCII.GetString(prefix[8..12]) != tag)
        {
            throw new MimoVaeFormatException($"{source} is another kind of MimoVae file, not a {noun}. Checkpoints resume training; models estimate.");
        }

        int found = BinaryPrimitives.ReadInt32LittleEndian(prefix[12..]), length = BinaryPrimitives.ReadInt32LittleEndian(prefix[16..]);
        if (found > version)
        {
            throw new MimoVaeFormatException($"{source} has {noun} format {found}, which is newer than this MimoVae reads (up to {version}). Update MimoVae.");
        }

        Require(found >= 1 && length is >= 0 and <= MostBytes, source, "its version or length is impossible");
        ReadOnlySpan<byte> body = ReadBody(stream, length, source);
        Require(BinaryPrimitives.ReadUInt32LittleEndian(prefix[20..]) == Checksum(body), source, "its checksum does not match");
        return Parse(body, source);
    }

    public MimoVaeFormatException Damaged(string source, string cause, Exception? inner = null) =>
        new($"The {noun} {source} is damaged: {cause}. Restore it from a copy, or train again.", inner);

    private ReadOnlySpan<byte> ReadBody(Stream stream, int length, string source)
    {
        // The buffer grows only as bytes arrive, so a false length allocates nothing.
        var body = new byte[Math.Min(length, stream.CanSeek ? Math.Max(1, stream.Length - stream.Position) : 1 << 16)];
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

    private (byte[] Header, TensorSet Tensors) Parse(ReadOnlySpan<byte> body, string source)
    {
        byte[] header = Take(ref body, Count(ref body, MostHeaderBytes)).ToArray();
        var tensors = new TensorSet();
        for (int remaining = Count(ref body, MostTensors); remaining > 0; remaining--)
        {
            string name = Encoding.UTF8.GetString(Take(ref body, Count(ref body, 1024)));
            var shape = new int[Count(ref body, MostAxes)];
            long size = sizeof(float);
            for (int axis = 0; axis < shape.Length; axis++)
            {
                size = Math.Min(size * (shape[axis] = Count(ref body, MostBytes)), int.MaxValue);
            }

            Require(tensors.TryAdd(name, (shape, MemoryMarshal.Cast<byte, float>(Take(ref body, (int)size)).ToArray())), source, "a tensor appears twice");
        }

        Require(body.IsEmpty, source, "bytes follow its last tensor");
        return (header, tensors);

        ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> bytes, int count)
        {
            Require(count <= bytes.Length, source, "a part runs past its end");
            ReadOnlySpan<byte> part = bytes[..count];
            bytes = bytes[count..];
            return part;
        }

        int Count(scoped ref ReadOnlySpan<byte> bytes, int most)
        {
            int count = BinaryPrimitives.ReadInt32LittleEndian(Take(ref bytes, sizeof(int)));
            Require(count >= 0 && count <= most, source, "a size is beyond its limit");
            return count;
        }
    }

    private void Require(bool condition, string source, string cause)
    {
        if (!condition)
        {
            throw Damaged(source, cause);
        }
    }
}
