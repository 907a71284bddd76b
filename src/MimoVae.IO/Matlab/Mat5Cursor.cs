using System.Buffers.Binary;

namespace MimoVae.IO;

/// <summary>The tag of a MAT v5 data element.</summary>
/// <param name="Type">The code of its data type.</param>
/// <param name="Size">The bytes of its data.</param>
/// <param name="Start">Where its data starts.</param>
/// <param name="End">Where the next element starts, after the padding.</param>
internal readonly record struct Mat5Tag(uint Type, long Size, long Start, long End)
{
    public const uint Matrix = 14;
    public const uint Compressed = 15;
    public const int Bytes = 8;
}

/// <summary>Walks forward over MAT v5 data elements, in a file or in a stream that is being unpacked.</summary>
internal sealed class Mat5Cursor(Stream stream, bool bigEndian, string path)
{
    private long _consumed;

    /// <summary>Where the next read starts. Skipping costs nothing until then.</summary>
    public long Position { get; set; }

    /// <summary>Reads a tag whose data must end by <paramref name="limit"/>, and stops at that data.</summary>
    public Mat5Tag ReadTag(long limit)
    {
        // Up to four bytes of data may share eight bytes with a short tag, whose upper half is then the size.
        uint first = ReadUInt32();
        bool small = first >> 16 != 0;
        long size = small ? first >> 16 : ReadUInt32();
        if (Position + size > limit || (small && size > 4))
        {
            throw FileError.Damaged(path, $"a part of a variable is larger than the variable");
        }

        long paddedSize = small ? 4 : (size + 7) / 8 * 8;
        return new Mat5Tag(Type: first & 0xFFFF, size, Start: Position, End: Position + paddedSize);
    }

    /// <summary>Reads a whole element of at most <paramref name="largest"/> bytes.</summary>
    public byte[] ReadBytes(long limit, int largest)
    {
        Mat5Tag tag = ReadTag(limit);
        if (tag.Size > largest)
        {
            throw FileError.Damaged(path, $"a name or shape takes {tag.Size:N0} bytes, and the limit is {largest:N0}");
        }

        byte[] bytes = Take((int)tag.Size);
        Position = tag.End;
        return bytes;
    }

    public long[] ReadIntegers(long limit, int fewest, int most)
    {
        byte[] bytes = ReadBytes(limit, sizeof(int) * most);
        var integers = new long[bytes.Length / sizeof(int)];
        if (integers.Length < fewest)
        {
            throw FileError.Damaged(path, $"a variable lacks its class or shape");
        }

        new NumberType('i', sizeof(int), bigEndian).Decode(bytes, sizeof(int), integers.AsSpan(), step: 1, integers.Length);
        return integers;
    }

    /// <summary>Reads the tag of an array's real or imaginary parts, and skips their values.</summary>
    public MatPart ReadPart(long limit, long values)
    {
        Mat5Tag tag = ReadTag(limit);
        NumberType type = tag.Type switch
        {
            1 => new('i', 1),
            2 => new('u', 1),
            3 => new('i', 2),
            4 => new('u', 2),
            5 => new('i', 4),
            6 => new('u', 4),
            7 => new('f', 4),
            9 => new('f', 8),
            12 => new('i', 8),
            13 => new('u', 8),
            _ => throw FileError.Damaged(path, $"a variable's numbers have the unknown type {tag.Type}"),
        };
        Position = tag.End;
        return tag.Size == values * type.Size
            ? new(tag.Start, type with { BigEndian = bigEndian })
            : throw FileError.Damaged(
                path, $"a variable's shape needs {values:N0} values, and it has {tag.Size / type.Size:N0}");
    }

    private uint ReadUInt32() =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(Take(4)) : BinaryPrimitives.ReadUInt32LittleEndian(Take(4));

    private byte[] Take(int count)
    {
        if (stream.CanSeek)
        {
            stream.Position = Position <= stream.Length ? Position : throw FileError.Truncated(path);
        }
        else
        {
            Span<byte> skipped = stackalloc byte[1 << 14];
            while (_consumed < Position)
            {
                int length = (int)Math.Min(skipped.Length, Position - _consumed);
                stream.Fill(skipped[..length], path);
                _consumed += length;
            }
        }

        Position += count;
        _consumed = Position;
        return stream.Take(count, path);
    }
}
