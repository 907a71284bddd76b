using System.Collections;
using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace MimoVae.IO;

/// <summary>
/// What PureHDF 2.2.0 knows and does not publish, reached by reflection. Without it, big-endian numbers would be misread, a soft
/// link to itself would overflow the stack, and a file could make us open other files. The package version is pinned for this.
/// </summary>
internal static class Hdf5Internals
{
    private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DoNotWrapExceptions;

    public static bool IsBigEndian(IH5DataType type) => Get(type, "_dataType", "BitField", "ByteOrder")!.ToString() switch
    {
        "LittleEndian" => false,
        "BigEndian" => true,
        var other => throw new NotSupportedException($"The byte order {other} is not supported."),
    };

    public static ulong StatedLength(NativeFile file) => (ulong)Get(file, "Context", "Superblock", "EndOfFileAddress")!;

    public static bool IsStoredElsewhere(NativeDataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.VirtualStorage || Get(dataset, "InternalExternalFileList") is not null;

    public static IEnumerable<(ushort Id, uint[] Parameters)> Filters(NativeDataset dataset) =>
        Items(Get(dataset, "InternalFilterPipeline", "FilterDescriptions")).Select(filter => ((ushort)Get(filter, "Identifier")!, (uint[])Get(filter, "ClientData")!));

    /// <summary>The bytes that a chunk claims in the file, from the callback that would read it. PureHDF allocates them unchecked.</summary>
    public static ulong StoredSize(Func<Memory<byte>> readChunk, ulong index) =>
        Get(readChunk.Target, "<>4__this") is { } chunks && !(bool)Get(chunks, "_readingChunkIndexAddressIsUndefined")!
            ? (ulong)Get(Call(chunks, "GetReadChunkInfo", index), "Size")!
            : 0;

    /// <summary>The objects that a group holds itself, each with its address. Soft and external links are left out.</summary>
    public static IEnumerable<(ulong Address, IH5Object Child)> HardLinks(NativeGroup owner)
    {
        object[] references = [.. SymbolTableReferences(owner), .. LinkReferences(owner)];
        return references.Select(reference => ((ulong)Get(reference, "Value")!, (IH5Object)Call(reference, "Dereference")));
    }

    private static IEnumerable<object> SymbolTableReferences(NativeGroup owner) =>
        from table in Messages(owner, "SymbolTableMessage")
        let keyDecoder = Method(table, "GetBTree1").GetParameters()[0].ParameterType
        let tree = Call(table, "GetBTree1", Method(owner, "DecodeGroupKey").CreateDelegate(keyDecoder, owner))
        from node in Items(Call(owner, "EnumerateSymbolTableNodes", tree))
        from entry in Items(Get(node, "GroupEntries"))
        where Get(entry, "ScratchPad")?.GetType().Name != "SymbolicLinkScratchPad"
        select Call(owner, "GetObjectReferencesForSymbolTableEntry", Get(table, "LocalHeap"), entry, default(H5LinkAccess));

    private static IEnumerable<object> LinkReferences(NativeGroup owner) =>
        from info in Messages(owner, "LinkInfoMessage")
        let compact = (bool)Call(Get(owner, "Context", "Superblock")!, "IsUndefinedAddress", Get(info, "BTree2NameIndexAddress"))
        from link in compact ? Messages(owner, "LinkMessage") : Items(Call(owner, "EnumerateLinkMessagesFromLinkInfoMessage", info))
        where Get(link, "LinkInfo")!.GetType().Name == "HardLinkInfo"
        select Call(owner, "GetObjectReference", link, default(H5LinkAccess));

    private static IEnumerable<object> Messages(NativeGroup owner, string kind) =>
        Items(Get(owner, "Header", "HeaderMessages")).Select(message => Get(message, "Data")!).Where(data => data.GetType().Name == kind);

    private static IEnumerable<object> Items(object? sequence) => ((IEnumerable?)sequence)?.Cast<object>() ?? [];

    private static object? Get(object? target, params ReadOnlySpan<string> path)
    {
        foreach (string name in path)
        {
            target = target is null ? null : Find(target, name) switch
            {
                FieldInfo field => field.GetValue(target),
                var property => ((PropertyInfo)property).GetValue(target, AnyMember, null, null, null),
            };
        }

        return target;
    }

    private static object Call(object target, string name, params object?[] arguments) => Method(target, name).Invoke(target, AnyMember, null, arguments, null)!;

    private static MethodInfo Method(object target, string name) => (MethodInfo)Find(target, name);

    private static MemberInfo Find(object target, string name)
    {
        for (Type? type = target.GetType(); type is not null; type = type.BaseType)
        {
            if (type.GetMember(name, AnyMember) is [var member, ..])
            {
                return member;
            }
        }

        throw new MissingMemberException($"MimoVae.IO needs PureHDF 2.2.0: this version has no {target.GetType().Name}.{name}.");
    }
}
