using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;

namespace MimoVae.IO.Tests;

/// <summary>Compares the HDF5 reader with h5py, on the files of Fixtures/make_hdf5_grid.py.</summary>
public class Hdf5GridTests : FolderTests
{
    [Test]
    public void Every_dataset_of_the_grid_is_read_as_h5py_reads_it()
    {
        string folder = Environment.GetEnvironmentVariable("MIMOVAE_HDF5_GRID") ?? UnpackSmallGrid();
        NumericArray[] arrays = [.. Directory.GetFiles(folder).SelectMany(ListAll)];

        TestContext.Out.WriteLine($"{arrays.Length} datasets");
        Assert.That(arrays, Has.Length.AtLeast(250));
        Assert.That(arrays.Where(array => !IsReadRight(array)).Select(array => $"{array.Path}: {array.Name}"), Is.Empty);
    }

    [Test]
    public void A_user_block_may_be_added_after_the_file_was_written([Values("plain.h5", "latest.h5")] string name)
    {
        string path = Folder.Write(name, [.. new byte[8192], .. File.ReadAllBytes(Sample.Fixture(name))]);
        Assert.That(CaptureFile.Open(path, new() { Elements = 4 }).Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [Test]
    public void A_chunk_is_not_unpacked_beyond_its_size([Values("gzip", "lzf", "short")] string variable)
    {
        NumericArray array = NumericArray.Open(Sample.Fixture("wrong_chunks.h5"), variable);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Sample.AssertRefused(() => array.ReadComplex(), "does not unpack to its stated size");
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(1 << 22));
    }

    private static IReadOnlyList<NumericArray> ListAll(string path)
    {
        IReadOnlyList<NumericArray> arrays = NumericArray.List(path);
        using var stream = new Hdf5Stream(path);
        int datasets = stream.Run(dataBytes: 0, () => Hdf5Internals.HardLinks(Hdf5Driver.Open(stream)).Count());
        Assert.That(arrays, Has.Count.EqualTo(datasets), $"{path} has datasets that were refused");
        return arrays;
    }

    private static bool IsReadRight(NumericArray array)
    {
        Complex[] values = array.ReadComplex();
        uint checksum = Crc32.HashToUInt32(MemoryMarshal.AsBytes(values.AsSpan()));
        return array.Name.EndsWith($"{checksum:x8}", StringComparison.Ordinal);
    }

    private string UnpackSmallGrid()
    {
        ZipFile.ExtractToDirectory(Sample.Fixture("hdf5_grid.zip"), Folder.Path);
        return Folder.Path;
    }
}
