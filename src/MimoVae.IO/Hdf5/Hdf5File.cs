using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>Lists the arrays of an HDF5 file, or of a MATLAB v7.3 file, which is one with its axes reversed.</summary>
internal static class Hdf5File
{
    private const int BytesPerLength = 8;

    // A dataset that was never written takes no room, and a small one of those is harmless.
    private const int UnwrittenBytesAllowed = 1 << 12;

    public static ArrayCatalog Catalog(string path, FileFormat format)
    {
        var catalog = new ArrayCatalog(path, format);
        using var stream = new Hdf5Stream(path);
        return stream.Run(dataBytes: 0, () =>
        {
            using NativeFile file = Hdf5Driver.Open(stream);
            if (Hdf5Internals.StatedLength(file) is var stated && stated > (ulong)stream.Length)
            {
                throw FileError.Truncated(path, long.CreateSaturating(stated), stream.Length);
            }

            foreach ((string name, ulong address, NativeDataset dataset) in Datasets(file, format, path))
            {
                Add(catalog, name, address, dataset, stream.Length);
            }

            return catalog;
        });
    }

    /// <summary>Every dataset once, however many links lead to it.</summary>
    private static IEnumerable<(string Name, ulong Address, NativeDataset Dataset)> Datasets(
        NativeGroup root, FileFormat format, string path)
    {
        bool matlab = format == FileFormat.Mat73;
        var visited = new HashSet<ulong>();
        var groups = new Queue<(string Prefix, NativeGroup Group, int Depth)>([("", root, 0)]);
        while (groups.TryDequeue(out (string Prefix, NativeGroup Group, int Depth) parent))
        {
            foreach ((ulong address, IH5Object child) in Hdf5Internals.HardLinks(parent.Group).Where(link => visited.Add(link.Address)))
            {
                if (parent.Depth > FileLimits.Nesting || visited.Count > FileLimits.Variables)
                {
                    throw FileError.In(
                        path,
                        $"there are more than {FileLimits.Variables:N0} objects, or groups nested more than {FileLimits.Nesting} deep, which are the limits.",
                        $"Save the captures as one array.");
                }

                // MATLAB keeps the items of cells and objects in groups such as #refs#.
                string name = parent.Prefix + FileError.Printable(child.Name, FileLimits.NameLength);
                if (child is NativeGroup group && !(matlab && name.StartsWith('#')))
                {
                    groups.Enqueue((name + (matlab ? '.' : '/'), group, parent.Depth + 1));
                }
                else if (child is NativeDataset dataset)
                {
                    yield return (name, address, dataset);
                }
            }
        }
    }

    private static void Add(ArrayCatalog catalog, string name, ulong address, NativeDataset dataset, long fileLength)
    {
        bool matlab = catalog.Format == FileFormat.Mat73;
        Hdf5Value? value = Hdf5Value.Of(dataset.Type);
        string? reason = matlab ? MatlabReason(dataset) : null;
        reason ??= value is null ? "does not hold numbers of a usual type" : StorageReason(dataset, fileLength);
        if (reason is not null)
        {
            catalog.AddUnreadable(name, reason);
            return;
        }

        long[] shape = Array.ConvertAll(dataset.Space.Dimensions, length => (long)length);
        long bytes = Axes.CountValues(shape, catalog.Path) * dataset.Type.Size;
        long fewestStoredBytes = Hdf5Internals.Filters(dataset).Length > 0
            ? bytes / FileLimits.CompressionRatio
            : bytes;
        if (matlab && dataset.AttributeExists("MATLAB_empty"))
        {
            // An empty array is stored as the list of its lengths.
            bool plausible =
                bytes <= BytesPerLength * FileLimits.Axes && dataset.Layout.Class != H5DataLayoutClass.Chunked;
            long[] lengths = plausible ? dataset.Read<long[]>() : [];
            catalog.Add(lengths.Contains(0)
                ? new MemoryArray(catalog.Path, name, lengths, isComplex: false, [])
                : throw FileError.Damaged(catalog.Path, $"{name} is marked as empty and is not"));
        }
        else if (fewestStoredBytes > fileLength + UnwrittenBytesAllowed)
        {
            catalog.AddUnreadable(name, FormattableString.Invariant(
                $"claims {bytes:N0} bytes, which a file of {fileLength:N0} cannot hold: it is truncated, damaged, or was never filled"));
        }
        else
        {
            long[] shown = matlab ? [.. Enumerable.Reverse(shape)] : shape;
            catalog.Add(new Hdf5Array(catalog.Path, name, shown, value!, catalog.Format, address));
        }
    }

    private static string? MatlabReason(NativeDataset dataset)
    {
        const int LongestClassName = 255;
        IH5Attribute? attribute = dataset.AttributeExists("MATLAB_class") ? dataset.Attribute("MATLAB_class") : null;
        bool namesClass =
            attribute is { Type: { Class: H5DataTypeClass.String, Size: > 0 and <= LongestClassName }, Space.Rank: 0 };
        if (namesClass && attribute!.Read<string>() == "char")
        {
            return "is text";
        }

        if (dataset.Type.Class == H5DataTypeClass.Reference)
        {
            return "is a cell or struct array, which cannot be read from v7.3; join its items with cat, or save with -v7";
        }

        return dataset.AttributeExists("MATLAB_object_decode")
            ? "is a MATLAB object, such as a table or a string"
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

        return dataset.Layout.Class == H5DataLayoutClass.Chunked ? ChunkReason(dataset, fileLength) : null;
    }

    private static string? ChunkReason(NativeDataset dataset, long fileLength)
    {
        Hdf5Filter[] filters = Hdf5Internals.Filters(dataset);
        if (Array.Find(filters, filter => !ChunkFilters.IsSupported(filter)) is { } unsupported)
        {
            return $"uses the HDF5 filter {ChunkFilters.Name(unsupported)}, and only gzip, lzf, shuffle and fletcher32 can be read; "
                + "repack it with h5repack -f GZIP=4";
        }

        if (filters.DistinctBy(filter => filter.Id).Count() < filters.Length)
        {
            return "uses one HDF5 filter twice; repack it with h5repack -f GZIP=4";
        }

        ulong[] chunk = dataset.Layout.Chunks;
        double chunkBytes = chunk.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
        bool shapeFits = chunk.Length > 0 && chunk.Length == dataset.Space.Rank;
        bool sizeFits = chunkBytes > 0 && chunkBytes / FileLimits.CompressionRatio <= fileLength;
        bool shuffleFits = filters.All(
            filter => filter.Id != ShuffleFilter.Id || filter.Parameters.SequenceEqual([(uint)dataset.Type.Size]));
        if (!shapeFits || !sizeFits || !shuffleFits)
        {
            return "has a damaged description of its chunks";
        }

        return chunkBytes > FileLimits.ChunkBytes
            ? $"has chunks larger than the limit of {FileLimits.ChunkBytes >> 20} MiB; save it with smaller ones"
            : null;
    }
}
