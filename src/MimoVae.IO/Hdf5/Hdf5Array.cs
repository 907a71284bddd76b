using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>A numeric HDF5 dataset.</summary>
/// <param name="path">The file.</param>
/// <param name="name">The dataset's name.</param>
/// <param name="shape">Its shape as its writer shows it.</param>
/// <param name="value">How its values are stored.</param>
/// <param name="format">Plain HDF5 or MATLAB's.</param>
/// <param name="address">Where the dataset's header lies in the file.</param>
internal sealed class Hdf5Array(
    string path, string name, long[] shape, Hdf5Value value, FileFormat format, ulong address)
    : NumericArray(
        path, name, shape, value.Part, isComplex: value.Offsets.Length == 2, isColumnMajor: format == FileFormat.Mat73)
{
    internal override BoxReader OpenReader()
    {
        var stream = new Hdf5Stream(Path);
        try
        {
            return stream.Run(dataBytes: 0, () => OpenReader(stream));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private BoxReader OpenReader(Hdf5Stream stream)
    {
        NativeFile file = Hdf5Driver.Open(stream);
        NativeDataset dataset = Hdf5Internals.DatasetAt(file, address);
        if (!dataset.Space.Dimensions.Select(length => (long)length).SequenceEqual(StorageShape, NoShorter))
        {
            throw FileError.In(Path, $"{this} has changed since the file was opened. Open it again.");
        }

        return dataset.Layout.Class == H5DataLayoutClass.Chunked
            ? new ChunkedReader(stream, file, dataset, value)
            : new UnchunkedReader(stream, file, dataset, value);
    }

    /// <summary>A dataset that has grown at its end still holds what was listed.</summary>
    private static EqualityComparer<long> NoShorter { get; } = EqualityComparer<long>.Create(
        (now, listed) => now >= listed);

    private sealed class UnchunkedReader(Hdf5Stream stream, NativeFile file, NativeDataset dataset, Hdf5Value value) : BoxReader
    {
        private byte[] _bytes = [];

        public override void Read<T>(long[] start, int[] count, Span<T> destination)
        {
            int values = count.Aggregate(1, (product, length) => product * length);
            long bytes = (long)values * value.Size;

            // The budget also pays for a seek to every run of values.
            value.Decode(stream.Run(dataBytes: 4 * bytes, () => ReadBytes(start, count, bytes)), destination, values);
        }

        public override void Dispose()
        {
            file.Dispose();
            stream.Dispose();
        }

        private byte[] ReadBytes(long[] start, int[] count, long bytes)
        {
            if (_bytes.Length < bytes)
            {
                _bytes = new byte[bytes];
            }

            ulong[] from = Array.ConvertAll(start, index => (ulong)index);
            ulong[] size = Array.ConvertAll(count, length => (ulong)length);
            Selection? box = count.Length == 0 ? null : new HyperslabSelection(count.Length, from, size);
            dataset.Read(default(H5DatasetAccess), _bytes.AsSpan(0, (int)bytes), box);
            return _bytes;
        }
    }
}
