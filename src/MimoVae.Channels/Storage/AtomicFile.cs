namespace MimoVae.Channels;

/// <summary>
/// A file that replaces its target only on <see cref="Commit"/>. Until then the bytes go to a temporary file beside the
/// target, so a crash or a full disk leaves the old file whole.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string _target, _temporary;
    private readonly FileStream _stream;

    public AtomicFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        var file = new FileInfo(path);
        _target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        if (Directory.Exists(_target))
        {
            throw new IOException($"'{path}' is a folder. Give the name of a file to write.");
        }

        if (IsDevice(file.FullName) || IsDevice(_target))
        {
            throw new IOException($"'{path}' is a device, which replacing would destroy. Give the name of an ordinary file.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(_target)!);
        _temporary = $"{_target}.{Path.GetRandomFileName()}.tmp";
        _stream = new FileStream(_temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 16);
    }

    /// <summary>The seekable stream to write to. Leave it open.</summary>
    public Stream Stream => _stream;

    /// <summary>.NET does not tell devices from files, so this goes by where they live.</summary>
    public static bool IsDevice(string fullPath) => fullPath.StartsWith("/dev/", StringComparison.Ordinal) && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal);

    public static void Write(string path, Action<Stream> write)
    {
        using var file = new AtomicFile(path);
        write(file.Stream);
        file.Commit();
    }

    public void Commit()
    {
        _stream.Flush(flushToDisk: true);
        _stream.Dispose();
        if (!OperatingSystem.IsWindows() && File.Exists(_target))
        {
            File.SetUnixFileMode(_temporary, File.GetUnixFileMode(_target));
        }

        File.Move(_temporary, _target, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        catch (IOException)
        {
            // Closing retries the write that already failed, and these bytes are being thrown away.
        }

        File.Delete(_temporary);
    }
}
