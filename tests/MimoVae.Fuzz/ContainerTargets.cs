using System.Buffers.Binary;
using System.Numerics;

namespace MimoVae.Fuzz;

/// <summary>
/// Targets for a model or checkpoint file: as damaged, with its lengths and checksums put right so that the damage
/// reaches the parser, and with its JSON header alone mutated.
/// </summary>
internal static class ContainerTargets
{
    private const int VersionAt = 12;
    private const int BodyLengthAt = 16;
    private const int BodyChecksumAt = 20;
    private const int PrefixChecksumAt = 24;
    private const int BodyAt = 28;

    public static Target[] For(string name, Seed[] seeds, Action<string> read) =>
        [new(name, seeds, read), new($"{name}-repaired", seeds, read, Repair), Header($"{name}-header", seeds[0], read)];

    public static Target Header(string name, Seed seed, Action<string> read)
    {
        byte[] whole = seed.Bytes;
        int lengthAt = EndOfFeatures(whole);
        int headerAt = lengthAt + sizeof(int);
        int tensorsAt = headerAt + ReadInt(whole, lengthAt);
        return new(name, [seed with { Bytes = whole[headerAt..tensorsAt] }], read, WithHeader);

        byte[] WithHeader(byte[] json) =>
            Repair([.. whole[..lengthAt], .. BitConverter.GetBytes(json.Length), .. json, .. whole[tensorsAt..]]);
    }

    /// <summary>The body of format 2 begins with a list of names.</summary>
    private static int EndOfFeatures(byte[] whole)
    {
        if (ReadInt(whole, VersionAt) == 1)
        {
            return BodyAt;
        }

        int at = BodyAt + sizeof(int);
        for (int remaining = ReadInt(whole, BodyAt); remaining > 0; remaining--)
        {
            at += sizeof(int) + ReadInt(whole, at);
        }

        return at;
    }

    private static int ReadInt(byte[] bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));

    private static byte[] Repair(byte[] bytes)
    {
        if (bytes.Length >= BodyAt)
        {
            BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(BodyLengthAt), bytes.Length - BodyAt);
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(BodyChecksumAt), Checksum(bytes.AsSpan(BodyAt)));
            BinaryPrimitives.WriteUInt32LittleEndian(
                bytes.AsSpan(PrefixChecksumAt), Checksum(bytes.AsSpan(0, PrefixChecksumAt)));
        }

        return bytes;
    }

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}
