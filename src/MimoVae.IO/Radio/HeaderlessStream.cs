namespace MimoVae.IO;

/// <summary>The parts of a raw file that are not samples.</summary>
/// <param name="FileHeader">The bytes at the start of the file.</param>
/// <param name="CaptureHeader">The bytes before each capture.</param>
/// <param name="CaptureBytes">The bytes of each capture's samples.</param>
internal sealed record RawHeaders(long FileHeader, long CaptureHeader, long CaptureBytes)
{
    /// <summary>The bytes of samples in a file of this length.</summary>
    public long SampleBytes(long fileLength)
    {
        (long captures, long rest) = Math.DivRem(Math.Max(0, fileLength - FileHeader), CaptureHeader + CaptureBytes);
        return (captures * CaptureBytes) + Math.Max(0, rest - CaptureHeader);
    }
}

/// <summary>Shows the samples of a raw file as if they followed one another. Owns the file.</summary>
internal sealed class HeaderlessStream(Stream file, RawHeaders headers) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => headers.SampleBytes(file.Length);

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        (long capture, long within) = Math.DivRem(Position, headers.CaptureBytes);
        file.Position = headers.FileHeader + ((capture + 1) * headers.CaptureHeader) + Position;
        long beforeNextHeader = headers.CaptureHeader == 0 ? buffer.Length : headers.CaptureBytes - within;
        int count = file.Read(buffer[..(int)Math.Min(buffer.Length, beforeNextHeader)]);
        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Current => Position, SeekOrigin.End => Length, _ => 0 };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }
}
