namespace MimoVae.IO;

/// <summary>
/// Reads an array that lies in a seekable stream, each imaginary part after its real part. Owns the stream.
/// </summary>
internal sealed class InterleavedReader(NumericArray array, Stream stream, long offset) : FlatReader(array)
{
    private readonly NumberType _type = array.Type;

    public override void Dispose() => stream.Dispose();

    protected override void ReadRun<T>(long first, Span<T> destination) =>
        ReadNumbers(stream, offset + (first * Parts * _type.Size), _type, destination);
}
