using System.Numerics;
using CsCheck;

namespace MimoVae.IO.Tests;

/// <summary>Recordings whose elements or snapshots lie along several axes, in several variables, or between headers.</summary>
public class SplitAxesTests : FolderTests
{
    [Test]
    public void Repeated_axes_count_with_the_last_fastest_and_can_be_cut_anywhere()
    {
        var cases = Gen.Select(Gen.Shuffle("cceesss".ToCharArray()), Gen.Int[2, 3].Array[7], Gen.Bool, Gen.Int[1, 8]);
        Seeded.Check(cases, 150, sample =>
        {
            (char[] axes, int[] shape, bool fortran, int snapshots) = sample;
            int Count(char kind) => shape.Where((_, axis) => axes[axis] == kind).Aggregate(1, (product, length) => product * length);
            int Number(char kind, int[] index) =>
                Enumerable.Range(0, axes.Length).Where(axis => axes[axis] == kind).Aggregate(0, (number, axis) => (number * shape[axis]) + index[axis]);
            IEnumerable<Complex> stored = Indices(shape, fortran).Select(index => Sample.Value(Number('c', index), Number('e', index), Number('s', index)));
            string path = Folder.WriteNpy("<c8", Axes.Widen(shape), stored.Parts(), fortran);

            IEnumerable<Complex> expected =
                from stretch in Enumerable.Range(0, Count('c'))
                from piece in Enumerable.Range(0, Count('s') / snapshots)
                from element in Enumerable.Range(0, Count('e'))
                from snapshot in Enumerable.Range(piece * snapshots, snapshots)
                select Sample.Value(stretch, element, snapshot);
            var options = new CaptureFileOptions { Layout = new(axes) };
            Assert.That(CaptureFile.Open(path, options with { Snapshots = snapshots }).Flatten(), Is.EqualTo(expected));
            Assert.That(CaptureFile.Open(path, options).Flatten(), Is.EqualTo(Sample.Values(Count('c'), Count('e'), Count('s'))));
        });
    }

    [Test]
    public void A_block_may_start_in_the_middle_of_an_inner_snapshot_axis()
    {
        const int Symbols = 1100;
        const int Subcarriers = 1001;
        string path = Folder.WriteNpy("<c8", [Symbols, 2, Subcarriers], Enumerable.Range(1, 4 * Symbols * Subcarriers).Select(i => (float)i));
        CaptureFile file = CaptureFile.Open(path, new() { Layout = "snapshot,element,snapshot", Snapshots = 300 });

        IEnumerable<int> firsts = Enumerable.Range(0, Symbols * Subcarriers / 300).Select(capture => 300 * capture);
        IEnumerable<int> expected = firsts.Select(first => (4 * Subcarriers * (first / Subcarriers)) + (2 * (first % Subcarriers)) + 1);
        Assert.That(file.Select(capture => (int)capture.Samples[0].Real), Is.EqualTo(expected));
    }

    [Test]
    public void Rows_and_columns_may_come_in_either_order()
    {
        IEnumerable<Complex> byColumn = Indices([3, 2, 5], fortran: false).Select(index => Sample.Value(0, (3 * index[1]) + index[0], index[2]));
        string path = Folder.WriteNpy("<c8", [3, 2, 5], byColumn.Parts());
        Assert.That(CaptureFile.Open(path, new() { Layout = "column,row,snapshot" }).Flatten(), Is.EqualTo(Sample.Values(1, elements: 6)));
    }

    [TestCase(new long[] { 3, 2, 4, 5 }, 8, "allows capture,element,element,snapshot or snapshot,element,element,capture.")]
    [TestCase(new long[] { 3, 7, 4, 5 }, 7, "allows capture,element,capture,snapshot or capture,element,snapshot,capture or snapshot,element,capture,capture.")]
    [TestCase(new long[] { 2, 4, 5 }, 8, "allows element,element,snapshot.")]
    public void A_hint_lists_every_order_with_the_known_elements(long[] shape, int elements, string hint)
    {
        string path = Folder.WriteNpy("<c8", shape, Enumerable.Repeat(1f, (int)shape.Aggregate(2L, (product, length) => product * length)));
        Sample.AssertRefused(() => CaptureFile.Open(path, new() { Elements = elements }), hint);
    }

    [Test]
    public void Variables_that_match_a_pattern_are_one_recording([Values("frames.npz", "frames.mat", "frames.h5")] string name)
    {
        Complex[] Read(string pattern, string layout = null, int? snapshots = null) =>
            CaptureFile.Open(Sample.Fixture(name), new() { Variable = pattern, Layout = layout, Snapshots = snapshots, Elements = 4 }).Flatten();

        Assert.That(Read("frame_*"), Is.EqualTo(Sample.Values(12)));
        Assert.That(Read("frame_*", "element,snapshot"), Is.EqualTo(Sample.Values(12)));
        Assert.That(Read("frame_*", "snapshot,element,snapshot", snapshots: 5), Is.EqualTo(Sample.Values(12)));
        Assert.That(Read("channel?"), Is.EqualTo(Sample.Values(1)));
        Assert.That(Read("part*"), Is.EqualTo(Sample.Values(1)));
        Sample.AssertRefused(() => Read("*a*1"), "cannot be joined");
        Sample.AssertRefused(() => Read("none*"), "no variable 'none*'");
    }

    [Test]
    public void A_long_series_of_variables_in_an_old_HDF5_group_is_read()
    {
        System.IO.Compression.ZipFile.ExtractToDirectory(Sample.Fixture("many_frames.zip"), Folder.Path);
        CaptureFile file = CaptureFile.Open(Folder.File("many_frames.h5"), new() { Variable = "frame_*" });
        Assert.That(file.Select(capture => (int)capture.Samples[0].Real), Is.EqualTo(Enumerable.Range(0, 1500)));
    }

    [TestCase(7, 0)]
    [TestCase(0, 3)]
    [TestCase(7, 3)]
    public void Headers_of_raw_files_are_skipped(int fileHeader, int captureHeader)
    {
        byte[] WithHeaders(IEnumerable<Complex[]> captures) =>
            [.. new byte[fileHeader], .. captures.SelectMany(capture => new byte[captureHeader].Concat(capture.Parts().SelectMany(BitConverter.GetBytes)))];
        var options = new CaptureFileOptions { Elements = 4, Snapshots = 5, HeaderBytes = fileHeader, CaptureHeaderBytes = captureHeader };

        string whole = Folder.Write("rx.cf32", WithHeaders(Sample.Values(3).Chunk(20)));
        Assert.That(CaptureFile.Open(whole, options with { Layout = "ces" }).Flatten(), Is.EqualTo(Sample.Values(3)));
        Sample.AssertRefused(() => CaptureFile.Open(whole, options with { HeaderBytes = fileHeader + 1 }), "no whole number");

        Complex[][] rows = [.. Sample.Values(3).Chunk(5)];
        string[] each = [.. Enumerable.Range(0, 4).Select(n => Folder.Write($"rx{n}.cf32", WithHeaders(rows.Where((_, row) => row % 4 == n))))];
        Assert.That(CaptureFile.Open(each, options).Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [Test]
    public void Headers_are_refused_for_a_format_that_has_its_own() => Assert.That(
        () => CaptureFile.Open(Sample.Fixture("plain.h5"), new() { HeaderBytes = 8 }), Throws.ArgumentException.With.Message.Contains("only in raw files"));

    /// <summary>Every index of a shape, in the order of storage.</summary>
    private static IEnumerable<int[]> Indices(int[] shape, bool fortran) => fortran
        ? Indices([.. Enumerable.Reverse(shape)], fortran: false).Select(index => Enumerable.Reverse(index).ToArray())
        : shape.Aggregate<int, IEnumerable<int[]>>([[]], (indices, length) => indices.SelectMany(_ => Enumerable.Range(0, length), (index, next) => (int[])[.. index, next]));
}
