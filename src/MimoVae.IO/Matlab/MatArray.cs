namespace MimoVae.IO;

/// <summary>
/// Where one part of a MATLAB array lies. MATLAB may store it in a narrower type than the array's own.
/// </summary>
internal readonly record struct MatPart(long Offset, NumberType Type);

/// <summary>An array of a v4 to v7 MAT file: column by column, all real parts and then all imaginary parts.</summary>
internal sealed class MatArray(
    string path,
    string name,
    long[] shape,
    NumberType type,
    Func<Stream> open,
    MatPart real,
    Func<Stream, MatPart>? findImaginary)
    : NumericArray(path, name, shape, type, findImaginary is not null, isColumnMajor: true)
{
    internal override BoxReader OpenReader()
    {
        Stream stream = open();
        try
        {
            return new Reader(this, stream, findImaginary is null ? [real] : [real, findImaginary(stream)]);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private sealed class Reader(NumericArray array, Stream stream, MatPart[] parts) : FlatReader(array)
    {
        public override void Dispose() => stream.Dispose();

        protected override void ReadRun<T>(long first, Span<T> destination)
        {
            for (int part = 0; part < parts.Length; part++)
            {
                (long offset, NumberType stored) = parts[part];
                ReadNumbers(stream, offset + (first * stored.Size), stored, destination[part..], parts.Length);
            }
        }
    }
}
