namespace MimoVae.IO;

/// <summary>Reads from files that may end too soon.</summary>
internal static class StreamReading
{
    public static FileStream OpenFile(string path, int bufferSize = 4096)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (!File.Exists(path))
        {
            throw new FileNotFoundException(Directory.Exists(path) ? $"'{path}' is a folder. Give the name of a file." : $"'{path}' does not exist. Check the name and the folder.", path);
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new IOException($"'{path}' is a pipe or a device, which can be read only once. Save it to a file first.");
        }

        return stream;
    }

    public static void Fill(this Stream stream, Span<byte> destination, string path)
    {
        if (stream.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false) < destination.Length)
        {
            throw FileError.Truncated(path);
        }
    }

    public static byte[] Take(this Stream stream, int count, string path)
    {
        var bytes = new byte[count];
        stream.Fill(bytes, path);
        return bytes;
    }
}
