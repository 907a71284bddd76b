namespace MimoVae.IO;

/// <summary>Seekable room for data that must not grow the heap.</summary>
internal static class Scratch
{
    private const int LargestInMemory = 1 << 24;
    private const int BufferBytes = 1 << 16;

    // Some writers add or omit this many bytes of padding.
    private const int Padding = 8;

    /// <summary>A private temporary file that vanishes when it is closed.</summary>
    public static FileStream CreateFile(int bufferSize)
    {
        string path = Path.GetTempFileName();
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var stream = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize, options);
        if (!OperatingSystem.IsWindows())
        {
            // Without a name, the file is gone even if the process is killed.
            File.Delete(path);
        }

        return stream;
    }

    /// <summary>Unpacks a compressed stream of unknown length, so that it can be read in any order.</summary>
    public static Stream UnpackAll(Stream packed, string path)
    {
        Stream unpacked = new MemoryStream();
        try
        {
            var buffer = new byte[BufferBytes];
            while (packed.ReadUpTo(buffer, path) is var count and > 0)
            {
                if (unpacked is MemoryStream memory && memory.Length + count > LargestInMemory)
                {
                    unpacked = CreateFile(bufferSize: 0);
                    memory.WriteTo(unpacked);
                }

                unpacked.Write(buffer, 0, count);
            }

            unpacked.Position = 0;
            return unpacked;
        }
        catch
        {
            unpacked.Dispose();
            throw;
        }
    }

    /// <summary>Unpacks a compressed stream of known length, so that it can be read in any order.</summary>
    public static Stream Unpack(Stream packed, long length, string path)
    {
        Stream unpacked = length <= LargestInMemory ? new MemoryStream((int)length) : CreateFile(bufferSize: 0);
        try
        {
            var buffer = new byte[BufferBytes];
            while (unpacked.Length <= length + Padding && packed.ReadUpTo(buffer, path) is var count and > 0)
            {
                unpacked.Write(buffer, 0, count);
            }

            // Reading on to the stream's end has verified its checksum.
            return Math.Abs(unpacked.Length - length) <= Padding
                ? unpacked
                : throw FileError.Damaged(path, $"compressed data does not unpack to its stated {length:N0} bytes");
        }
        catch
        {
            unpacked.Dispose();
            throw;
        }
    }
}
