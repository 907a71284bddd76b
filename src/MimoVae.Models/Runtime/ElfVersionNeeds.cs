using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace MimoVae.Models;

/// <summary>
/// Edits the list of symbol versions that a 64-bit little-endian ELF library needs, its .gnu.version_r section.
/// </summary>
internal static class ElfVersionNeeds
{
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const byte WeakFlag = 2;

    // The places of fields, under their names in the ELF specification: in the file's header and a section's header,
    private const int SectionHeadersAt = 0x28; // e_shoff
    private const int SectionHeaderSizeAt = 0x3A; // e_shentsize
    private const int SectionCountAt = 0x3C; // e_shnum
    private const int SectionTypeAt = 4; // sh_type
    private const int SectionContentsAt = 0x18; // sh_offset
    private const int NamesSectionAt = 0x28; // sh_link
    private const int LibraryCountAt = 0x2C; // sh_info

    // and in the entry of a library and of one of its versions.
    private const int VersionCountAt = 2; // vn_cnt
    private const int FirstVersionAt = 8; // vn_aux
    private const int NextLibraryAt = 12; // vn_next
    private const int FlagsAt = 4; // vna_flags
    private const int NameAt = 8; // vna_name
    private const int NextVersionAt = 12; // vna_next

    /// <summary>Sets VER_FLG_WEAK on one version, so that the dynamic linker accepts a system without it.</summary>
    public static bool TryMakeOptional(Span<byte> image, string version)
    {
        if (!image.StartsWith("\u007FELF\u0002\u0001"u8))
        {
            return false;
        }

        byte[] wanted = Encoding.ASCII.GetBytes(version + '\0');
        for (int index = 0; index < ReadUInt16LittleEndian(image[SectionCountAt..]); index++)
        {
            Span<byte> section = SectionHeader(image, index);
            if (ReadUInt32LittleEndian(section[SectionTypeAt..]) == VersionNeedsSection && TryMakeOptional(image, section, wanted))
            {
                return true;
            }
        }

        return false;
    }

    private static bool TryMakeOptional(Span<byte> image, Span<byte> section, byte[] wanted)
    {
        Span<byte> names = Contents(image, SectionHeader(image, ReadInt32LittleEndian(section[NamesSectionAt..])));
        Span<byte> library = Contents(image, section);
        for (int libraries = ReadInt32LittleEndian(section[LibraryCountAt..]); libraries > 0; libraries--)
        {
            Span<byte> need = library[ReadInt32LittleEndian(library[FirstVersionAt..])..];
            for (int needs = ReadUInt16LittleEndian(library[VersionCountAt..]); needs > 0; needs--)
            {
                if (names[ReadInt32LittleEndian(need[NameAt..])..].StartsWith(wanted))
                {
                    need[FlagsAt] |= WeakFlag;
                    return true;
                }

                need = need[ReadInt32LittleEndian(need[NextVersionAt..])..];
            }

            library = library[ReadInt32LittleEndian(library[NextLibraryAt..])..];
        }

        return false;
    }

    private static Span<byte> SectionHeader(Span<byte> image, int index)
    {
        int first = (int)ReadInt64LittleEndian(image[SectionHeadersAt..]);
        return image[(first + (index * ReadUInt16LittleEndian(image[SectionHeaderSizeAt..])))..];
    }

    private static Span<byte> Contents(Span<byte> image, Span<byte> section) =>
        image[(int)ReadInt64LittleEndian(section[SectionContentsAt..])..];
}
