using PureHDF;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>Lists the arrays of an HDF5 file, or of a MATLAB v7.3 file, which is one with its axes reversed.</summary>
internal static class Hdf5File
{
    private const ushort Deflate = 1, Shuffle = 2, Fletcher32 = 3;

    public static ArrayCatalog Catalog(string path, FileFormat format)
    {
        var catalog = new ArrayCatalog(path, format);
        using var stream = new Hdf5Stream(path);
        return stream.Run(0, () =>
        {
            using NativeFile file = Hdf5Driver.Open(stream);
            if (Hdf5Internals.StatedLength(file) is var stated && stated > (ulong)stream.Length)
            {
                throw FileError.Truncated(path, long.CreateSaturating(stated), stream.Length);
            }

            foreach ((string name, NativeDataset dataset) in Datasets(file, catalog.Format, path))
            {
                Add(catalog, name, dataset, stream.Length);
            }

            return catalog;
        });
    }

    /// <summary>Every dataset once, in an order that is the same on each call.</summary>
    public static IEnumerable<(string Name, NativeDataset Dataset)> Datasets(NativeGroup root, FileFormat format, string path)
    {
        var visited = new HashSet<ulong>();
        var groups = new Queue<(string Prefix, NativeGroup Group, int Depth)>([("", root, 0)]);
        while (groups.TryDequeue(out (string Prefix, NativeGroup Group, int Depth) parent))
        {
            foreach ((_, IH5Object child) in Hdf5Internals.HardLinks(parent.Group).Where(link => visited.Add(link.Address)))
            {
                if (parent.Depth > FileLimits.Nesting || visited.Count > FileLimits.Variables)
                {
                    throw FileError.In(path, $"there are more than {FileLimits.Variables:N0} objects, or groups nested more than {FileLimits.Nesting} deep, which are the limits. Save the captures as one array.");
                }

                // MATLAB keeps the items of cells and objects in groups such as #refs#.
                string name = parent.Prefix + FileError.Printable(child.Name, FileLimits.NameLength);
                if (child is NativeGroup group && !(format == FileFormat.Mat73 && name.StartsWith('#')))
                {
                    groups.Enqueue((name + (format == FileFormat.Mat73 ? '.' : '/'), group, parent.Depth + 1));
                }
                else if (child is NativeDataset dataset)
                {
                    yield return (name, dataset);
                }
            }
        }
    }

    private static void Add(ArrayCatalog catalog, string name, NativeDataset dataset, long fileLength)
    {
        bool matlab = catalog.Format == FileFormat.Mat73;
        Hdf5Value? value = ValueOf(dataset.Type);
        string? reason = (matlab ? MatlabReason(dataset) : null) ?? (value is null ? "does not hold numbers" : StorageReason(dataset, fileLength));
        if (reason is not null)
        {
            catalog.AddUnreadable(name, reason);
            return;
        }

        long[] shape = Array.ConvertAll(dataset.Space.Dimensions, length => (long)length);
        long bytes = Axes.CountValues(shape, catalog.Path) * dataset.Type.Size;
        if (matlab && dataset.AttributeExists("MATLAB_empty"))
        {
            // An empty array is stored as the list of its lengths.
            long[] lengths = bytes <= 8 * FileLimits.Axes ? dataset.Read<long[]>() : [];
            catalog.Add(lengths.Contains(0) ? new MemoryArray(catalog.Path, name, lengths, false, []) : throw FileError.Damaged(catalog.Path, $"{name} is marked as empty and is not"));
        }
        else if (bytes / (Hdf5Internals.Filters(dataset).Any() ? FileLimits.CompressionRatio : 1) > fileLength + (1 << 12))
        {
            catalog.AddUnreadable(name, FormattableString.Invariant($"claims {bytes:N0} bytes, which a file of {fileLength:N0} cannot hold: it is truncated, damaged, or was never filled"));
        }
        else
        {
            catalog.Add(new Hdf5Array(catalog.Path, name, matlab ? [.. Enumerable.Reverse(shape)] : shape, value!, catalog.Format));
        }
    }

    private static string? MatlabReason(NativeDataset dataset)
    {
        IH5Attribute? attribute = dataset.AttributeExists("MATLAB_class") ? dataset.Attribute("MATLAB_class") : null;
        string kind = attribute is { Type: { Class: H5DataTypeClass.String, Size: > 0 and < 256 }, Space.Rank: 0 } ? attribute.Read<string>() : "";
        return kind == "char" ? "is text"
            : dataset.Type.Class == H5DataTypeClass.Reference ? "is a cell or struct array, which cannot be read from v7.3; join its items with cat, or save with -v7"
            : dataset.AttributeExists("MATLAB_object_decode") ? "is a MATLAB object, such as a table or a string"
            : null;
    }

    private static string? StorageReason(NativeDataset dataset, long fileLength)
    {
        if (dataset.Space.Type == H5DataspaceType.Null)
        {
            return "is empty";
        }

        if (dataset.Space.Dimensions.Zip(dataset.Space.MaxDimensions).Any(axis => axis.First > axis.Second))
        {
            return "has a damaged shape, larger than its own stated maximum";
        }

        if (Hdf5Internals.IsStoredElsewhere(dataset))
        {
            return "keeps its values in other files, which are not followed; open the file that holds them";
        }

        (ushort Id, uint[] Parameters)[] filters = [.. Hdf5Internals.Filters(dataset)];
        if (filters.Any(filter => filter.Id is not (Deflate or Shuffle or Fletcher32)) || filters.DistinctBy(filter => filter.Id).Count() < filters.Length)
        {
            return $"is compressed with the HDF5 filters {FileError.List(filters.Select(filter => filter.Id))}, and only gzip, shuffle and fletcher32 can be read; repack it with h5repack -f GZIP=4";
        }

        ulong[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : [.. dataset.Space.Dimensions.Select(_ => 1UL)];
        double chunkBytes = chunk.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
        if (chunk.Length != dataset.Space.Rank || chunkBytes == 0 || chunkBytes / FileLimits.CompressionRatio > fileLength
            || filters.Any(filter => filter.Id == Shuffle && !filter.Parameters.SequenceEqual([(uint)dataset.Type.Size])))
        {
            return "has a damaged description of its chunks";
        }

        return chunkBytes > FileLimits.ChunkBytes
            ? $"has chunks larger than the limit of {FileLimits.ChunkBytes >> 20} MiB; save it with smaller ones"
            : null;
    }

    private static Hdf5Value? ValueOf(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
        {
            return NumberOf(type) is { } number ? new(number, type.Size, [0]) : null;
        }

        if (type.Compound.Members is not [var real, var imaginary] || type.Size > 64)
        {
            return null;
        }

        if (PartNames.AreRealAndImaginary(imaginary.Name, real.Name))
        {
            (real, imaginary) = (imaginary, real);
        }

        return PartNames.AreRealAndImaginary(real.Name, imaginary.Name) && NumberOf(real.Type) is { } part && NumberOf(imaginary.Type) == part
            && Math.Min(real.Offset, imaginary.Offset) >= 0 && Math.Max(real.Offset, imaginary.Offset) <= type.Size - part.Size
            ? new(part, type.Size, [real.Offset, imaginary.Offset])
            : null;
    }

    private static NumberType? NumberOf(IH5DataType type)
    {
        char kind = type.Class == H5DataTypeClass.FloatingPoint ? 'f' : type.Class != H5DataTypeClass.FixedPoint ? '?' : type.FixedPoint.IsSigned ? 'i' : 'u';
        return new NumberType(kind, type.Size).IsSupported ? new NumberType(kind, type.Size, Hdf5Internals.IsBigEndian(type)) : null;
    }
}
