using System.Buffers.Binary;

namespace MimoVae.IO;

/// <summary>Reads blocks of an HDF5 file by their addresses. Use it within <see cref="Hdf5Stream.Run"/>.</summary>
internal sealed class Hdf5Blocks(Hdf5Stream stream, Hdf5Superblock superblock)
{
    public uint AddressBytes => superblock.AddressBytes;

    public uint LengthBytes => superblock.LengthBytes;

    /// <summary>Whether an address has all its bits set, which marks a block that was never written.</summary>
    public bool IsUndefined(ulong address)
    {
        ulong allBits = ulong.MaxValue >> (int)(64 - (8 * AddressBytes));
        return (address & allBits) == allBits;
    }

    /// <summary>Moves to a block and past its signature and version, which must be 0.</summary>
    public void Enter(ulong address, ReadOnlySpan<byte> signature)
    {
        MoveTo(address);
        Span<byte> found = stackalloc byte[signature.Length];
        stream.ReadExactly(found);
        if (!found.SequenceEqual(signature) || ReadByte() != 0)
        {
            throw new InvalidDataException("A block of the chunk index is not where its address points.");
        }
    }

    public void Skip(ulong bytes) => stream.Seek(checked((long)bytes), SeekOrigin.Current);

    public byte ReadByte() => (byte)ReadNumber(1);

    public ulong ReadAddress() => ReadNumber(AddressBytes);

    public ulong ReadNumber(uint bytes)
    {
        Span<byte> number = stackalloc byte[sizeof(ulong)];
        stream.ReadExactly(number[..(int)bytes]);
        return BinaryPrimitives.ReadUInt64LittleEndian(number);
    }

    public byte[] ReadBytes(ulong address, ulong size)
    {
        int count = int.CreateSaturating(size);
        stream.CheckSize(count);
        MoveTo(address);
        byte[] bytes = GC.AllocateUninitializedArray<byte>(count);
        stream.ReadExactly(bytes);
        return bytes;
    }

    private void MoveTo(ulong address) => stream.Position = checked(superblock.BaseAddress + (long)address);
}
