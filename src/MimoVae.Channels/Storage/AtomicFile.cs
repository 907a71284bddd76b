namespace MimoVae.Channels;

/// <summary>
/// A file that replaces its target only on <see cref="Commit()"/>. Until then the bytes go to a temporary file beside the
/// target, so a crash or a full disk leaves the old file whole.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    // The waits double, and add up to 2.5 seconds.
    private const int Attempts = 8;
    private static readonly TimeSpan FirstWait = TimeSpan.FromMilliseconds(20);

    private readonly string _target;
    private readonly string _temporary;
    private readonly FileStream _stream;
    private bool _isFinished;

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
            throw new IOException(
                $"'{path}' is a device, which replacing would destroy. Give the name of an ordinary file.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(_target)!);
        _temporary = $"{_target}.{Path.GetRandomFileName()}.tmp";
        _stream = new FileStream(
            _temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 16);
    }

    /// <summary>The seekable stream to write to. Leave it open.</summary>
    public Stream Stream => _stream;

    /// <summary>.NET does not tell devices from files, so this goes by where they live.</summary>
    public static bool IsDevice(string fullPath) =>
        fullPath.StartsWith("/dev/", StringComparison.Ordinal) && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal);

    public static void Write(string path, Action<Stream> write)
    {
        using var file = new AtomicFile(path);
        write(file.Stream);
        file.Commit();
    }

    /// <summary>Puts the finished file in place.</summary>
    /// <exception cref="IOException">
    /// The target cannot be replaced. The message names where the finished file was kept.
    /// </exception>
    public void Commit() => Commit(Thread.Sleep);

    public void Commit(Action<TimeSpan> wait)
    {
        _stream.Flush(flushToDisk: true);
        _stream.Dispose();
        if (!OperatingSystem.IsWindows() && File.Exists(_target))
        {
            File.SetUnixFileMode(_temporary, File.GetUnixFileMode(_target));
        }

        // Windows cannot replace a file that is open, and a virus scanner or a viewer often holds one only briefly.
        _isFinished = true;
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                File.Move(_temporary, _target, overwrite: true);
                return;
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException && File.Exists(_temporary))
            {
                if (attempt == Attempts - 1)
                {
                    throw new IOException(
                        $"'{_target}' cannot be replaced, probably because another program has it open: {failure.Message.TrimEnd('.')}. "
                        + $"The finished file was kept as '{Keep()}'. Close that program, and rename the file.",
                        failure);
                }

                wait(FirstWait * (1 << attempt));
            }
        }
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

        if (!_isFinished)
        {
            File.Delete(_temporary);
        }
    }

    /// <summary>Gives the finished file a free name with the target's extension, by which its format is told.</summary>
    private string Keep()
    {
        string kept = Enumerable.Range(1, int.MaxValue)
            .Select(number => $"{Path.ChangeExtension(_target, null)}.new{number}{Path.GetExtension(_target)}")
            .First(name => !Path.Exists(name));
        try
        {
            File.Move(_temporary, kept);
            return kept;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return _temporary;
        }
    }
}
