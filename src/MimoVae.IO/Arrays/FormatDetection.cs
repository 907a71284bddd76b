namespace MimoVae.IO;

/// <summary>The families of files that hold arrays.</summary>
internal enum FileFormat
{
    Npy,
    Npz,
    Mat4,
    Mat5,
    Mat73,
    Hdf5,
    SigMF,
    Raw,
    Kraken,
    Text,
}

/// <summary>
/// Tells a file's format from its first bytes or, where a format has no signature, from its extension.
/// </summary>
internal static class FormatDetection
{
    private const int MatHeaderBytes = 128;

    public static FileFormat Detect(string path)
    {
        using FileStream stream = StreamReading.OpenFile(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        Span<byte> head = stackalloc byte[MatHeaderBytes];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        if (head.IsEmpty)
        {
            throw FileError.In(path, $"the file is empty. Check that the program that wrote it has finished.");
        }

        // The samples of a SigMF recording may start with any bytes.
        if (extension != ".sigmf-data" && PackedFiles.UnpackCommand(path, head) is { } command)
        {
            throw FileError.In(
                path,
                $"the file is compressed or an archive.",
                $"Unpack it with '{command} {Path.GetFileName(path)}', and give the file that comes out.");
        }

        // A MAT header ends with its version and the letters MI, both in the file's byte order.
        bool matHeader = head.Length == MatHeaderBytes
            && head[^4..] is [0, 1 or 2, (byte)'I', (byte)'M'] or [1 or 2, 0, (byte)'M', (byte)'I'];
        return extension switch
        {
            ".sigmf-meta" or ".sigmf-data" or ".sigmf-collection" => FileFormat.SigMF,
            _ when SigMFStore.IsArchive(path) => FileFormat.SigMF,
            _ when head.StartsWith(NpyHeader.Magic) => FileFormat.Npy,
            _ when head.StartsWith("PK\x03\x04"u8) || head.StartsWith("PK\x05\x06"u8) => FileFormat.Npz,
            _ when Hdf5Superblock.Locate(stream) is not null => matHeader ? FileFormat.Mat73 : FileFormat.Hdf5,
            _ when matHeader => FileFormat.Mat5,
            ".mat" when head[..Math.Min(4, head.Length)].Contains((byte)0) => FileFormat.Mat4,
            ".mat" when head.StartsWith("# Created by Octave"u8) => throw FileError.In(
                path, $"this is Octave's own text format. Save it with save -v7."),
            ".npy" or ".npz" or ".pkl" or ".pickle" when head is [0x80, >= 2 and <= 5, ..] => throw FileError.In(
                path, $"the file {NpyHeader.PickleReason}."),
            ".npy" or ".npz" or ".mat" or ".h5" or ".hdf5" => throw FileError.In(
                path,
                $"the file does not start as a {extension} file does.",
                $"It is truncated, damaged or in another format: copy or save it again."),
            _ => FileFormat.Text,
        };
    }

    public static string Describe(this FileFormat format) => format switch
    {
        FileFormat.Npy => "NumPy .npy",
        FileFormat.Npz => "NumPy .npz",
        FileFormat.Mat4 => "MATLAB v4",
        FileFormat.Mat5 => "MATLAB v5 to v7",
        FileFormat.Mat73 => "MATLAB v7.3",
        FileFormat.Hdf5 => "HDF5",
        FileFormat.SigMF => "SigMF",
        FileFormat.Raw => "raw I/Q",
        FileFormat.Kraken => "KrakenSDR frames",
        _ => "text",
    };
}
