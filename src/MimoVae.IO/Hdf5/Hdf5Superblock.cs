using System.Buffers.Binary;

namespace MimoVae.IO;

/// <summary>The start of an HDF5 file, after any user block.</summary>
/// <param name="Position">Where it lies in the file.</param>
/// <param name="BaseAddress">Where it lay when the file was written. All addresses count from there.</param>
/// <param name="AddressBytes">The size of an address.</param>
/// <param name="LengthBytes">The size of a length.</param>
internal sealed record Hdf5Superblock(long Position, long BaseAddress, uint AddressBytes, uint LengthBytes)
{
    private const int SmallestUserBlock = 512;
    private const int BytesNeeded = 36;

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>Where the signature is: at the start, or after a user block of 512·2ⁿ bytes. Null if nowhere.</summary>
    public static long? Locate(FileStream file)
    {
        Span<byte> found = stackalloc byte[Signature.Length];
        for (long position = 0; position < file.Length; position = Math.Max(SmallestUserBlock, 2 * position))
        {
            int count = RandomAccess.Read(file.SafeFileHandle, found, position);
            if (found[..count].SequenceEqual(Signature))
            {
                return position;
            }
        }

        return null;
    }

    public static Hdf5Superblock Read(string path)
    {
        using FileStream file = StreamReading.OpenFile(path);
        long position = Locate(file) ?? throw FileError.Damaged(path, $"it has lost its HDF5 signature");
        file.Position = position;
        byte[] block = file.Take(BytesNeeded, path);

        byte version = block[Signature.Length];
        int sizesAt = version < 2 ? 13 : 9;
        int baseAddressAt = version switch { 0 => 24, 1 => 28, _ => 12 };
        byte addressBytes = block[sizesAt];
        byte lengthBytes = block[sizesAt + 1];
        if (addressBytes is not (2 or 4 or 8) || lengthBytes is not (2 or 4 or 8))
        {
            throw FileError.Damaged(path, $"its HDF5 addresses and lengths are not of 2, 4 or 8 bytes");
        }

        Span<byte> number = stackalloc byte[sizeof(long)];
        block.AsSpan(baseAddressAt, addressBytes).CopyTo(number);
        long baseAddress = BinaryPrimitives.ReadInt64LittleEndian(number);
        return baseAddress is >= 0 and <= FileLimits.Values
            ? new Hdf5Superblock(position, baseAddress, addressBytes, lengthBytes)
            : throw FileError.Damaged(path, $"its HDF5 base address is impossible");
    }
}
