using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace MimoVae.Models;

/// <summary>Edits the list of symbol versions that a 64-bit little-endian ELF library needs, its .gnu.version_r section.</summary>
internal static class ElfVersionNeeds
{
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const byte WeakFlag = 2;

    /// <summary>Sets VER_FLG_WEAK on one version, so that the dynamic linker accepts a system without it.</summary>
    public static bool TryMakeOptional(Span<byte> image, string version)
    {
        if (!image.StartsWith("\u007FELF\u0002\u0001"u8))
        {
            return false;
        }

        byte[] wanted = Encoding.ASCII.GetBytes(version + '\0');
        Span<byte> sections = image[(int)ReadInt64LittleEndian(image[0x28..])..];
        int sectionSize = ReadUInt16LittleEndian(image[0x3A..]), sectionCount = ReadUInt16LittleEndian(image[0x3C..]);
        for (int index = 0; index < sectionCount; index++)
        {
            Span<byte> section = sections[(index * sectionSize)..];
            if (ReadUInt32LittleEndian(section[4..]) != VersionNeedsSection)
            {
                continue;
            }

            Span<byte> names = Contents(image, sections[(ReadInt32LittleEndian(section[0x28..]) * sectionSize)..]), library = Contents(image, section);
            for (int libraries = ReadInt32LittleEndian(section[0x2C..]); libraries > 0; libraries--)
            {
                Span<byte> need = library[ReadInt32LittleEndian(library[8..])..];
                for (int needs = ReadUInt16LittleEndian(library[2..]); needs > 0; needs--)
                {
                    if (names[ReadInt32LittleEndian(need[8..])..].StartsWith(wanted))
                    {
                        need[4] |= WeakFlag;
                        return true;
                    }

                    need = need[ReadInt32LittleEndian(need[12..])..];
                }

                library = library[ReadInt32LittleEndian(library[12..])..];
            }
        }

        return false;
    }

    private static Span<byte> Contents(Span<byte> image, Span<byte> section) => image[(int)ReadInt64LittleEndian(section[0x18..])..];
}
