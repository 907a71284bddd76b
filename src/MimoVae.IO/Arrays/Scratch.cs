namespace MimoVae.IO;

/// <summary>Seekable room for data that must not grow the heap.</summary>
internal static class Scratch
{
    private const int LargestInMemory = 1 << 24;

    /// <summary>A private temporary file that vanishes when it is closed.</summary>
    public static FileStream CreateFile(int bufferSize)
    {
        string path = Path.GetTempFileName();
        var stream = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize, OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None);
        if (!OperatingSystem.IsWindows())
        {
            // Without a name, the file is gone even if the process is killed.
            File.Delete(path);
        }

        return stream;
    }

    /// <summary>Unpacks a compressed stream of known length, so that it can be read in any order.</summary>
    public static Stream Unpack(Stream packed, long length, string path)
    {
        Stream unpacked = length <= LargestInMemory ? new MemoryStream((int)length) : CreateFile(bufferSize: 0);
        try
        {
            var buffer = new byte[1 << 16];
            for (int count; unpacked.Length <= length + 8 && (count = packed.ReadUpTo(buffer, path)) > 0;)
            {
                unpacked.Write(buffer, 0, count);
            }

            // Reading on to the stream's end has verified its checksum. Some writers add or omit up to 8 bytes of padding.
            return Math.Abs(unpacked.Length - length) <= 8 ? unpacked : throw FileError.Damaged(path, $"compressed data does not unpack to its stated {length:N0} bytes");
        }
        catch
        {
            unpacked.Dispose();
            throw;
        }
    }
}
