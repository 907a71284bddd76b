using System.Formats.Tar;
using System.Numerics;

namespace MimoVae.IO.Tests;

public class RadioFormatTests : FolderTests
{
    private static readonly int[] AllElements = [0, 1, 2, 3];

    [TestCase("rx.cf32", null)]
    [TestCase("rx.sc16", null)]
    [TestCase("rx.bin", "ci16_be")]
    public void One_raw_file_holds_the_elements_in_turn(string name, string format)
    {
        string path = Folder.Write(name, Encode(Snapshots(AllElements), format ?? (name == "rx.cf32" ? "cf32" : "ci16")));
        Assert.That(CaptureFile.Open(path, new() { Elements = 4, Snapshots = 5, RawFormat = format }).Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [Test]
    public void A_raw_file_may_have_another_layout()
    {
        string path = Folder.Write("rx.cf32", Encode(Sample.Values(3), "cf32"));
        Assert.That(CaptureFile.Open(path, new() { Elements = 4, Snapshots = 5, Layout = "ces" }).Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [Test]
    public void Unsigned_samples_are_centred()
    {
        string path = Folder.Write("rx.cu8", [0, 255, 127, 128]);
        Assert.That(CaptureFile.Open(path, new() { Elements = 2 }).Flatten(), Is.EqualTo(new Complex[] { new(-127.5, 127.5), new(-0.5, 0.5) }));
    }

    [Test]
    public void Each_element_may_have_a_raw_file_of_its_own()
    {
        string[] paths = [.. AllElements.Select(n => Folder.Write($"rx{n}.ci16", Encode(Snapshots(n), "ci16")))];
        Assert.That(CaptureFile.Open(paths, new() { Snapshots = 5 }).Flatten(), Is.EqualTo(Sample.Values(3)));
        Folder.Write("rx2.ci16", new byte[8]);
        Sample.AssertRefused(() => CaptureFile.Open(paths), "rx2.ci16': it has 2 snapshots");
    }

    [TestCase("rx.cf32", null, "--elements")]
    [TestCase("rx.cf32", 7, "truncated")]
    [TestCase("rx.bin", 4, "--format")]
    public void A_raw_file_that_lacks_its_description_is_refused(string name, int? elements, string cause) =>
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write(name, Encode(Snapshots(AllElements), "cf32")), new() { Elements = elements }), cause);

    [Test]
    public void Equal_SigMF_segments_are_captures_and_their_headers_are_skipped()
    {
        Folder.Write("samples.dat", [.. Encode(Snapshots(AllElements), "ci16").Chunk(80).SelectMany(segment => new byte[] { 9, 9, 9 }.Concat(segment)), 7, 7]);
        string path = Folder.Write("rx.sigmf-meta", """
            {"global": {"core:datatype": "ci16_le", "core:num_channels": 4, "core:dataset": "samples.dat", "core:trailing_bytes": 2, "core:offset": 100},
             "captures": [{"core:sample_start": 100, "core:header_bytes": 3}, {"core:sample_start": 105, "core:header_bytes": 3}, {"core:sample_start": 110, "core:header_bytes": 3}]}
            """);
        Assert.That(CaptureFile.Open(path).Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [Test]
    public void A_collection_joins_the_channels_of_its_recordings_on_disk_and_in_an_archive()
    {
        foreach ((string name, int[] elements) in new[] { ("b", new[] { 0, 1, 2 }), ("a", [3]) })
        {
            Folder.Write($"{name}.sigmf-data", Encode(Snapshots(elements), "cf32"));
            Folder.Write($"{name}.sigmf-meta", $$"""
                {"global": {"core:datatype": "cf32_le", "core:num_channels": {{elements.Length}}, "core:collection": "all"}, "captures": [{"core:sample_start": 0}, {"core:sample_start": 7}]}
                """);
        }

        string collection = Folder.Write("all.sigmf-collection", """{"collection": {"core:streams": [{"name": "b"}, ["a", "hash"]]}}""");
        using var other = new TemporaryFolder();
        TarFile.CreateFromDirectory(Folder.Path, other.File("all.sigmf"), includeBaseDirectory: true);
        foreach (string path in new[] { collection, Folder.File("a.sigmf-data"), other.File("all.sigmf") })
        {
            CaptureFile file = CaptureFile.Open(path, new() { Snapshots = 5 });
            Assert.That(file.Flatten(), Is.EqualTo(Sample.Values(3)), path);
            Assert.That(file.Notes, Has.One.Contains("segments of unequal length"));
        }
    }

    [TestCase("""{"global": {"core:datatype": "rf32_le", "core:num_channels": 4}}""", "real-valued")]
    [TestCase("""{"global": {"core:datatype": "cf32_le", "core:num_channels": 7}}""", "truncated")]
    [TestCase("""{"global": {"core:datatype": "cf32_le", "core:num_channels": 4, "core:sha512": "00"}}""", "core:sha512")]
    [TestCase("""{"global": {"core:datatype": "cf32_le", "core:num_channels": "4"}}""", "whole number")]
    [TestCase("""{"global": {"core:datatype": "cf32_le"}}""", "1 element")]
    [TestCase("""{"global": {"core:datatype": "cf32_le", "core:dataset": "../other.dat"}}""", "missing")]
    [TestCase("""{"global": {"core:datatype": "complex"}}""", "not a SigMF data type")]
    [TestCase("""{"global": {}}""", "\"core:datatype\" is missing")]
    [TestCase("""{"global": {"core:data""", "truncated")]
    public void Faulty_SigMF_metadata_is_refused(string metadata, string cause)
    {
        Folder.Write("rx.sigmf-data", Encode(Snapshots(AllElements), "cf32"));
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write("rx.sigmf-meta", metadata)), cause);
    }

    private static IEnumerable<Complex> Snapshots(params int[] elements) => from t in Enumerable.Range(0, 15) from n in elements select Sample.Value(t / 5, n, t % 5);

    private static byte[] Encode(IEnumerable<Complex> values, string format) => [.. values.Parts().SelectMany(part => format switch
    {
        "cf32" => BitConverter.GetBytes(part),
        "ci16" => BitConverter.GetBytes((short)part),
        _ => Enumerable.Reverse(BitConverter.GetBytes((short)part)),
    })];
}
