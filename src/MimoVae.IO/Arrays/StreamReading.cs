namespace MimoVae.IO;

/// <summary>Reads from files that may end too soon.</summary>
internal static class StreamReading
{
    public static FileStream OpenFile(string path, int bufferSize = 4096)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (!File.Exists(path) && (path == StreamSource.StandardInput || StreamSource.IsAddress(path)))
        {
            throw new IOException(
                $"'{path}' is a stream, which can be read only once. Only estimating and tracking take one: save it to a file first.");
        }

        if (!File.Exists(path))
        {
            throw new FileNotFoundException(
                Directory.Exists(path)
                    ? $"'{path}' is a folder. Give the name of a file."
                    : $"'{path}' does not exist. Check the name and the folder.",
                path);
        }

        var stream = new FileStream(
            path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new IOException(
                $"'{path}' is a pipe or a device, which can be read only once. Save it to a file first, or give raw samples on standard input (-).");
        }

        return stream;
    }

    /// <summary>Reads as much as there is, and reports a compressed stream's damage as the file's.</summary>
    public static int ReadUpTo(this Stream stream, Span<byte> destination, string path)
    {
        try
        {
            return stream.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false);
        }
        catch (Exception failure) when (failure is InvalidDataException || (failure is IOException && stream is not FileStream))
        {
            throw FileError.Damaged(path, $"its compressed data cannot be unpacked", failure);
        }
    }

    public static void Fill(this Stream stream, Span<byte> destination, string path)
    {
        if (stream.ReadUpTo(destination, path) < destination.Length)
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
