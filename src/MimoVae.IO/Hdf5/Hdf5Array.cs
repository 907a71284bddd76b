using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>How one value of a dataset is stored.</summary>
/// <param name="Part">The type of the value, or of each of its two parts.</param>
/// <param name="Size">The bytes of the whole value.</param>
/// <param name="Offsets">Where each part starts within them.</param>
internal sealed record Hdf5Value(NumberType Part, int Size, int[] Offsets);

/// <summary>A numeric HDF5 dataset.</summary>
internal sealed class Hdf5Array(string path, string name, long[] shape, Hdf5Value value, FileFormat format)
    : NumericArray(path, name, shape, value.Part, value.Offsets.Length == 2, format == FileFormat.Mat73)
{
    private readonly string _key = name;

    internal override BoxReader OpenReader()
    {
        var stream = new Hdf5Stream(Path);
        try
        {
            return stream.Run(0, () =>
            {
                NativeFile file = Hdf5Driver.Open(stream);
                return new Reader(stream, file, Hdf5File.Datasets(file, format, Path).First(entry => entry.Name == _key).Dataset, value, StorageShape);
            });
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Keeps the chunk that was read last, and checks each new one's size before it is read.</summary>
    private sealed class LastChunk(Hdf5Stream stream) : IReadingChunkCache
    {
        private (ulong Index, Memory<byte> Bytes)? _last;

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader)
        {
            if (_last?.Index != chunkIndex)
            {
                stream.CheckSize(int.CreateSaturating(Hdf5Internals.StoredSize(chunkReader, chunkIndex)));
                _last = (chunkIndex, chunkReader());
            }

            return _last!.Value.Bytes;
        }
    }

    /// <summary>Reads a box chunk by chunk, so that each chunk is unpacked once and only one is in memory.</summary>
    private sealed class Reader(Hdf5Stream stream, NativeFile file, NativeDataset dataset, Hdf5Value value, long[] shape) : BoxReader
    {
        private readonly long[] _chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? Array.ConvertAll(dataset.Layout.Chunks, length => (long)length) : shape;
        private readonly H5DatasetAccess _access = new(ChunkCache: new LastChunk(stream));
        private byte[] _bytes = [];

        public override void Read<T>(long[] start, int[] count, Span<T> destination)
        {
            int rank = shape.Length, parts = value.Offsets.Length;
            long[] strides = Axes.Strides(Array.ConvertAll(count, length => (long)length), parts);
            long[] tiles = [.. start.Select((first, axis) => ((first + count[axis] - 1) / _chunk[axis]) - (first / _chunk[axis]) + 1)];
            long[] tileStrides = Axes.Strides(tiles);
            for (long tile = 0, total = tiles.Aggregate(1L, (product, length) => product * length); tile < total; tile++)
            {
                var from = new ulong[rank];
                var size = new int[rank];
                long origin = 0;
                for (int axis = 0; axis < rank; axis++)
                {
                    long edge = ((start[axis] / _chunk[axis]) + (tile / tileStrides[axis] % tiles[axis])) * _chunk[axis], first = Math.Max(edge, start[axis]);
                    (from[axis], size[axis]) = ((ulong)first, (int)(Math.Min(edge + _chunk[axis], start[axis] + count[axis]) - first));
                    origin += (first - start[axis]) * strides[axis];
                }

                ReadOnlySpan<byte> bytes = ReadTile(from, size);
                int outer = Math.Max(0, rank - 1), row = size.LastOrDefault(1);
                foreach (long offset in Axes.Offsets(size[..outer], strides[..outer]))
                {
                    for (int part = 0; part < parts; part++)
                    {
                        value.Part.Decode(bytes[value.Offsets[part]..], value.Size, destination[(int)(origin + offset + part)..], parts, row);
                    }

                    bytes = bytes[(row * value.Size)..];
                }
            }
        }

        public override void Dispose()
        {
            file.Dispose();
            stream.Dispose();
        }

        private byte[] ReadTile(ulong[] from, int[] size)
        {
            long length = size.Aggregate((long)value.Size, (product, count) => product * count);
            long chunkBytes = dataset.Layout.Class == H5DataLayoutClass.Chunked ? _chunk.Aggregate((long)value.Size, (product, count) => product * count) : 0;
            return stream.Run((4 * length) + (2 * chunkBytes), () =>
            {
                _bytes = _bytes.Length >= length ? _bytes : new byte[length];
                Selection? selection = size.Length == 0 ? null : new HyperslabSelection(size.Length, from, Array.ConvertAll(size, count => (ulong)count));
                dataset.Read(_access, _bytes.AsSpan(0, (int)length), selection);
                return _bytes;
            });
        }
    }
}
