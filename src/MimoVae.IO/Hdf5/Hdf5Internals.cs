using System.Globalization;
using PureHDF;
using PureHDF.VOL.Native;
using static MimoVae.IO.Reflected;

namespace MimoVae.IO;

/// <summary>
/// What PureHDF 2.2.0 knows and does not publish, reached by reflection. Without it, big-endian numbers would be misread, a soft
/// link to itself would overflow the stack, and a file could make us open other files. The package version is pinned for this.
/// </summary>
internal static class Hdf5Internals
{
    public static bool IsBigEndian(IH5DataType type) => Get(type, "_dataType", "BitField", "ByteOrder")!.ToString() switch
    {
        "LittleEndian" => false,
        "BigEndian" => true,
        var other => throw new NotSupportedException($"The byte order {other} is not supported."),
    };

    public static ulong StatedLength(NativeFile file) => (ulong)Get(file, "Context", "Superblock", "EndOfFileAddress")!;

    public static bool IsStoredElsewhere(NativeDataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.VirtualStorage || Get(dataset, "InternalExternalFileList") is not null;

    /// <summary>A property of an integer or floating-point type, such as its BitPrecision.</summary>
    public static int NumberProperty(IH5DataType type, string name) =>
        Convert.ToInt32(Get(Items(Get(type, "_dataType", "Properties")).First(), name), CultureInfo.InvariantCulture);

    public static Hdf5Filter[] Filters(NativeDataset dataset) =>
    [
        .. from filter in Items(Get(dataset, "InternalFilterPipeline", "FilterDescriptions"))
           select new Hdf5Filter((ushort)Get(filter, "Identifier")!, (uint[])Get(filter, "ClientData")!),
    ];

    public static byte[]? FillValue(NativeDataset dataset) => (byte[]?)Get(dataset, "InternalFillValue", "Value");

    public static NativeDataset DatasetAt(NativeFile file, ulong address) =>
        (NativeDataset)Call(Create("NativeNamedReference", "", address, file), "Dereference");

    public static ChunkIndexKind IndexKind(NativeDataset dataset) =>
        Get(Version4Layout(dataset), "IndexingInformation")?.GetType().Name switch
        {
            null or "BTree2IndexingInformation" => ChunkIndexKind.Tree,
            "ExtensibleArrayIndexingInformation" => ChunkIndexKind.ExtensibleArray,
            _ => ChunkIndexKind.Table,
        };

    public static ulong IndexAddress(NativeDataset dataset)
    {
        object layout = Get(dataset, "InternalDataLayout")!;
        return (ulong)Get(layout.GetType().Name == "DataLayoutMessage12" ? layout : Get(layout, "Properties"), "Address")!;
    }

    public static bool LeavesEdgeChunksUnfiltered(NativeDataset dataset)
    {
        const byte DoNotFilterPartialChunks = 1;
        byte flags = Convert.ToByte(Get(Version4Layout(dataset), "Flags"), CultureInfo.InvariantCulture);
        return (flags & DoNotFilterPartialChunks) != 0;
    }

    /// <summary>PureHDF's search of a dataset's chunk index, by the chunk's number.</summary>
    public static Func<ulong, StoredChunk> ChunkLookUp(NativeDataset dataset)
    {
        string[] messages = ["Dataspace", "DataType", "DataLayout", "FillValue", "FilterPipeline", "ExternalFileList"];
        object description = Create("DatasetInfo", [.. messages.Select(message => Get(dataset, $"Internal{message}"))]);
        object index = CallStatic(
            "H5D_Chunk",
            "Create",
            Get(dataset, "Context"),
            null,
            description,
            default(H5DatasetAccess),
            default(H5DatasetCreation));
        _ = Call(index, "Initialize");
        return number =>
        {
            object chunk = Call(index, "GetReadChunkInfo", number);
            return new StoredChunk(
                (ulong)Get(chunk, "Address")!, (ulong)Get(chunk, "Size")!, (uint)Get(chunk, "FilterMask")!);
        };
    }

    /// <summary>
    /// The objects that a group holds itself, each with its address. Soft and external links are left out.
    /// </summary>
    public static IEnumerable<(ulong Address, IH5Object Child)> HardLinks(NativeGroup owner)
    {
        object[] references = [.. SymbolTableReferences(owner), .. LinkReferences(owner)];
        return references.Select(
            reference => ((ulong)Get(reference, "Value")!, (IH5Object)Call(reference, "Dereference")));
    }

    /// <summary>The description of the chunks, if it has the version that HDF5 1.10 brought.</summary>
    private static object? Version4Layout(NativeDataset dataset)
    {
        object layout = Get(dataset, "InternalDataLayout")!;
        return layout.GetType().Name == "DataLayoutMessage4" ? Get(layout, "Properties") : null;
    }

    private static IEnumerable<object> SymbolTableReferences(NativeGroup owner) =>
        from table in Messages(owner, "SymbolTableMessage")
        let keyDecoder = Method(table.GetType(), "GetBTree1").GetParameters()[0].ParameterType
        let tree = Call(table, "GetBTree1", Method(owner.GetType(), "DecodeGroupKey").CreateDelegate(keyDecoder, owner))
        let names = LoadedNames(table)
        from node in Items(Call(owner, "EnumerateSymbolTableNodes", tree))
        from entry in Items(Get(node, "GroupEntries"))
        where Get(entry, "ScratchPad")?.GetType().Name != "SymbolicLinkScratchPad"
        select Call(owner, "GetObjectReferencesForSymbolTableEntry", names, entry, default(H5LinkAccess));

    /// <summary>
    /// The heap of names is a struct. Unless it is loaded first, each copy of it reads all the names again.
    /// </summary>
    private static object LoadedNames(object table)
    {
        object heap = Get(table, "LocalHeap")!;
        _ = Get(heap, "Data");
        return heap;
    }

    private static IEnumerable<object> LinkReferences(NativeGroup owner) =>
        from info in Messages(owner, "LinkInfoMessage")
        let compact = (bool)Call(
            Get(owner, "Context", "Superblock")!, "IsUndefinedAddress", Get(info, "BTree2NameIndexAddress"))
        from link in compact ? Messages(owner, "LinkMessage") : Items(Call(owner, "EnumerateLinkMessagesFromLinkInfoMessage", info))
        where Get(link, "LinkInfo")!.GetType().Name == "HardLinkInfo"
        select Call(owner, "GetObjectReference", link, default(H5LinkAccess));

    private static IEnumerable<object> Messages(NativeGroup owner, string kind) =>
        Items(Get(owner, "Header", "HeaderMessages")).Select(message => Get(message, "Data")!).Where(data => data.GetType().Name == kind);
}
