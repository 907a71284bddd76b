namespace MimoVae.IO;

/// <summary>An array whose values are already in memory, the last axis varying fastest.</summary>
internal sealed class MemoryArray(string path, string name, long[] shape, bool isComplex, double[] values)
    : NumericArray(path, name, shape, NumberType.Float64, isComplex, isColumnMajor: false)
{
    internal override BoxReader OpenReader() => new Reader(this, values);

    private sealed class Reader(NumericArray array, double[] values) : FlatReader(array)
    {
        public override void Dispose()
        {
        }

        protected override void ReadRun<T>(long first, Span<T> destination)
        {
            for (int i = 0; i < destination.Length; i++)
            {
                destination[i] = T.CreateTruncating(values[(first * Parts) + i]);
            }
        }
    }
}
