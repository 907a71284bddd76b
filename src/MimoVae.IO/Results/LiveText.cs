using System.Text;

namespace MimoVae.IO;

/// <summary>Text that is written in place as it is made, where others may read it meanwhile.</summary>
internal sealed class LiveText : IDisposable
{
    /// <summary>Holds the lines of any capture, so that they reach the file in one write and a crash cuts none.</summary>
    private const int BufferCharacters = 1 << 16;

    private readonly TextWriter _writer;
    private readonly bool _ownsWriter;

    /// <summary>Replaces the file.</summary>
    public LiveText(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
        _writer = new StreamWriter(file, Encoding.ASCII, BufferCharacters);
        _ownsWriter = true;
    }

    /// <summary>Leaves the writer open.</summary>
    public LiveText(TextWriter writer) => _writer = writer;

    public void Write(string lines)
    {
        _writer.Write(lines);
        _writer.Flush();
    }

    public void Dispose()
    {
        if (_ownsWriter)
        {
            _writer.Dispose();
        }
    }
}
