using System.Buffers.Binary;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

/// <summary>What the fuzzer found, and files that are built to loop or to nest without end.</summary>
public class DamagedFileTests : FolderTests
{
    private static IEnumerable<string> Findings => Directory.GetFiles(Sample.Fixture("findings")).Select(Path.GetFileName).Order();

    [TestCaseSource(nameof(Findings))]
    public void A_fuzzer_finding_gives_a_format_error(string name) =>
        Assert.That(() => CaptureFile.Open(Sample.Fixture($"findings/{name}"), new() { Elements = 4, SkipInvalid = true }).Flatten(), Throws.TypeOf<MimoVaeFormatException>());

    [Test]
    public void An_HDF5_size_is_checked_before_it_is_allocated(
        [Values("huge_heap.h5", "huge_fill_value.mat", "huge_link_name.h5", "huge_attribute.mat", "huge_stored_chunk.mat", "huge_chunk_index.h5")] string name)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Sample.AssertRefused(() => CaptureFile.Open(Sample.Fixture($"findings/{name}"), new() { Elements = 4 }).Flatten(), "a part of it claims");
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(1 << 24));
    }

    [Test]
    public void An_HDF5_tree_that_is_its_own_child_is_refused([Values(0, 1)] byte nodeType)
    {
        // A version 1 B-tree node: TREE, type, level, entries, two siblings, then keys and children in turn.
        byte[] bytes = File.ReadAllBytes(Sample.Fixture("big_endian.h5"));
        int node = bytes.AsSpan().IndexOf([.. "TREE"u8, nodeType]);
        bytes[node + 5] = 2;
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(node + 24 + (nodeType == 0 ? 8 : 40)), node);
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write("loop.h5", bytes)).Flatten(), "runs in a circle");
    }

    [TestCase(32, null)]
    [TestCase(33, "nested more than 32 deep")]
    public void MATLAB_cells_nest_up_to_the_limit(int depth, string cause)
    {
        int[] matrix = [14, 56, 6, 8, 6, 0, 5, 8, 1, 1, 1, 0, 9, 8, 0, 0x40000000];
        for (int level = 0; level < depth; level++)
        {
            matrix = [14, 40 + (4 * matrix.Length), 6, 8, 1, 0, 5, 8, 1, 1, 0x10001, 'c', .. matrix];
        }

        string path = Folder.Write("deep.mat", [.. File.ReadAllBytes(Sample.Fixture("v6.mat"))[..128], .. matrix.SelectMany(BitConverter.GetBytes)]);
        if (cause is null)
        {
            Assert.That(NumericArray.Open(path).ReadReal(), Is.EqualTo(new[] { 2.0 }));
        }
        else
        {
            Sample.AssertRefused(() => NumericArray.List(path), cause);
        }
    }

    [Test]
    public void A_SigMF_archive_whose_attributes_claim_a_gigabyte_is_refused_before_it_is_allocated()
    {
        var header = new byte[1024];
        "10000000000"u8.CopyTo(header.AsSpan(124));
        (header[0], header[148], header[156]) = ((byte)'a', (byte)'1', (byte)'x');
        Assert.That(() => CaptureFile.Open(Folder.Write("rx.sigmf", header)), Throws.TypeOf<MimoVaeFormatException>().With.InnerException.Message.Contains("attributes is too large"));
    }

    [Test]
    public void A_recording_too_long_for_one_capture_asks_to_be_cut()
    {
        using (FileStream stream = File.Create(Folder.File("long.cu8")))
        {
            stream.SetLength(4L * ((1 << 22) + 1));
        }

        Sample.AssertRefused(() => CaptureFile.Open(Folder.File("long.cu8"), new() { Elements = 2 }), "--snapshots");
        Assert.That(CaptureFile.Open(Folder.File("long.cu8"), new() { Elements = 2, Snapshots = 1024 }).Count, Is.EqualTo(4096));
    }

    [Test]
    public void Control_characters_from_a_file_stay_out_of_messages() =>
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write("a.sigmf-meta", """{"global": {"core:datatype": "\u001b[2J"}}""")), "'?[2J'");
}
