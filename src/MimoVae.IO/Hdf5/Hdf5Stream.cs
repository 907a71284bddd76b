using System.Runtime.CompilerServices;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// The stream that PureHDF reads from. PureHDF trusts a file's pointers, so a damaged one can send it round a loop or down an
/// endless recursion. Both keep reading, and so this stream can stop them: by a budget of bytes, and by the depth of the stack.
/// </summary>
internal sealed class Hdf5Stream(string path) : Stream
{
    // Reading the structure may take this many passes over the file, within these bounds.
    private const int StructurePasses = 16;
    private const int FewestStructureBytes = 1 << 16;
    private const int MostStructureBytes = 1 << 26;

    private readonly FileStream _file = StreamReading.OpenFile(path);
    private long _budget;
    private long _length = -1;

    public Hdf5Superblock Superblock => field ??= Hdf5Superblock.Read(path);

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => _length < 0 ? _length = _file.Length - Shift : _length;

    public override long Position
    {
        get => _file.Position - Shift;
        set => Seek(value, SeekOrigin.Begin);
    }

    /// <summary>
    /// A user block that was added later moves the whole file. This stream shows it where it was written.
    /// </summary>
    private long Shift => Superblock.Position - Superblock.BaseAddress;

    /// <summary>
    /// Runs PureHDF with leave to read the file's structure and this much data, and reports any failure as the file's.
    /// </summary>
    public T Run<T>(long dataBytes, Func<T> work)
    {
        _budget = FewestStructureBytes + Math.Min(StructurePasses * Length, MostStructureBytes) + dataBytes;
        try
        {
            return work();
        }
        catch (Exception failure) when (failure is not MimoVaeFormatException)
        {
            // PureHDF throws plain Exception, and fails on bad numbers with whatever they cause, running out of memory included.
            string cause = FileError.Printable(failure.GetBaseException().Message, 200).TrimEnd('.');
            throw FileError.In(
                path,
                $"the HDF5 structure is truncated, damaged or of an unsupported kind ({cause}).",
                $"Copy or save it again.",
                failure);
        }
    }

    /// <summary>Refuses a read that is yet to be allocated, if it could not succeed.</summary>
    public void CheckSize(int count)
    {
        if (count < 0 || count > Math.Min(_budget, Length - Superblock.BaseAddress))
        {
            throw FileError.In(
                path,
                $"the file is truncated or damaged: a part of it claims {(uint)count:N0} bytes.",
                $"Copy or save it again.");
        }
    }

    public override int Read(Span<byte> buffer)
    {
        Spend(buffer.Length);
        return Position + buffer.Length <= Length ? _file.Read(buffer) : throw PastTheEnd();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin)
    {
        Spend(0);
        long target = offset + origin switch { SeekOrigin.Current => Position, SeekOrigin.End => Length, _ => 0 };
        if (target < Superblock.BaseAddress || target > Length)
        {
            throw PastTheEnd();
        }

        _file.Position = target + Shift;
        return target;
    }

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _file.Dispose();
        base.Dispose(disposing);
    }

    private MimoVaeFormatException PastTheEnd() =>
        FileError.In(path, $"the file is truncated or damaged: it points past its own end. Copy or save it again.");

    private void Spend(int bytes)
    {
        _budget -= bytes + 1;
        if (_budget < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw FileError.Damaged(path, $"its HDF5 structure runs in a circle or is far too large");
        }
    }
}
