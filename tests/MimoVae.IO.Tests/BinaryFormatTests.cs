using System.IO.Compression;
using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class BinaryFormatTests : FolderTests
{
    private static readonly string[] Fixtures =
    [
        "fortran.npy", "iq_int16.npy", "iq_half_fortran.npy", "fields.npy", "mixed.npz", "v6.mat", "v7.mat", "v73.mat",
        "plain.h5", "big_endian.h5", "latest.h5", "fixed_array.h5", "links.h5", "growing.h5",
    ];

    [TestCaseSource(nameof(Fixtures))]
    public void The_element_count_alone_finds_the_captures_on_every_enumeration(string name)
    {
        CaptureFile file = CaptureFile.Open(Sample.Fixture(name), new() { Elements = 4 });
        Assert.That(file.Flatten(), Is.EqualTo(Sample.Values(3)));
        Assert.That(file.Flatten(), Is.EqualTo(Sample.Values(3)));
    }

    [TestCaseSource(nameof(Fixtures))]
    public void Recordings_are_cut_into_shorter_captures(string name)
    {
        CaptureFile file = CaptureFile.Open(Sample.Fixture(name), new() { Elements = 4, Snapshots = 2, Conjugate = true });
        IEnumerable<Complex> expected =
            from piece in Enumerable.Range(0, 6)
            from n in Enumerable.Range(0, 4)
            from m in Enumerable.Range(0, 2)
            select Complex.Conjugate(Sample.Value(piece / 2, n, (2 * (piece % 2)) + m));
        Assert.That(file.Flatten(), Is.EqualTo(expected));
        Assert.That(file.Notes, Has.One.Contains("last 1 snapshot"));
    }

    [TestCaseSource(nameof(Fixtures))]
    [TestCase("v4.mat")]
    public void A_file_cut_short_is_called_truncated(string name)
    {
        byte[] bytes = File.ReadAllBytes(Sample.Fixture(name));
        string path = Folder.Write(name, bytes[..(bytes.Length * 2 / 3)]);
        Sample.AssertRefused(() => CaptureFile.Open(path, new() { Elements = 4 }).Flatten(), "truncated");
    }

    [Test]
    public void Version_4_of_the_MAT_format_holds_one_capture() => Assert.That(CaptureFile.Open(Sample.Fixture("v4.mat")).Flatten(), Is.EqualTo(Sample.Values(1)));

    [TestCase("v7.mat", "run.rx.Y")]
    [TestCase("v73.mat", "run.Y")]
    [TestCase("plain.h5", "rx/Y")]
    public void Variables_inside_structs_and_groups_are_named_by_their_path(string name, string variable)
    {
        Assert.That(CaptureFile.Open(Sample.Fixture(name), new() { Elements = 4 }).Source.Name, Is.EqualTo(variable));
        Assert.That(NumericArray.Open(Sample.Fixture(name), "/" + variable.Replace('.', '/')).Name, Is.EqualTo(variable));
    }

    [TestCase("pickled.npy", null, "pickled")]
    [TestCase("mixed.npz", "settings", "pickled")]
    [TestCase("mixed.npz", "y", "no variable 'y'. The file has Y (3×4×5 complex float64), rate")]
    [TestCase("mixed.npz", "rate", "real-valued")]
    [TestCase("two.npz", null, "first (3×4×5 complex float64), second")]
    [TestCase("v6.mat", "label", "is text")]
    [TestCase("v73.mat", "label", "is text")]
    [TestCase("v6.mat", null, "element,snapshot,capture (4 elements)")]
    [TestCase("unreadable.h5", "terabytes", "claims 10,240,000,000,000 bytes")]
    [TestCase("unreadable.h5", "scaled", "filter scale-offset")]
    [TestCase("unreadable.h5", "twelve_bits", "numbers of a usual type")]
    [TestCase("unreadable.h5", "external", "other files")]
    public void What_cannot_be_read_is_refused_with_its_cause(string name, string variable, string cause) =>
        Sample.AssertRefused(() => CaptureFile.Open(Sample.Fixture(name), new() { Variable = variable }), cause);

    [Test]
    public void The_element_count_chooses_between_variables()
    {
        CaptureFile file = CaptureFile.Open(Sample.Fixture("mixed.npz"));
        Assert.That(file.Notes[0], Does.Contain("Chose the variable Y"));
        Sample.AssertRefused(() => CaptureFile.Open(Sample.Fixture("two.npz"), new() { Elements = 4 }), "second (3×4×5 complex float64). Choose");
    }

    [TestCase("mixed.npz", 200)]
    [TestCase("two.npz", 400)]
    [TestCase("v7.mat", 400)]
    public void A_flipped_bit_under_a_checksum_is_caught(string name, int position)
    {
        byte[] bytes = File.ReadAllBytes(Sample.Fixture(name));
        bytes[position] ^= 1;
        string path = Folder.Write(name, bytes);
        Sample.AssertRefused(() => _ = NumericArray.List(path).Select(array => array.ReadComplex()).ToList(), "damaged");
    }

    [TestCase(1_000_000_000L, "needs 10,240,000,000,128 bytes")]
    [TestCase(long.MaxValue, "limit")]
    public void A_header_that_claims_terabytes_is_refused(long captures, string cause)
    {
        Sample.AssertRefused(() => CaptureFile.Open(Folder.WriteNpy("<c8", [captures, 32, 40], [1, 2])), cause);
    }

    [TestCase(false)]
    [TestCase(true)]
    public void A_compressed_file_of_several_blocks_is_streamed_in_either_order(bool fortran)
    {
        const int Captures = 1700, Size = 32 * 40;
        string plain = Folder.WriteNpy("<c8", [Captures, 32, 40], Enumerable.Range(0, 2 * Captures * Size).Select(i => (float)i), fortran);
        using (ZipArchive archive = ZipFile.Open(Folder.File("large.npz"), ZipArchiveMode.Create))
        {
            archive.CreateEntryFromFile(plain, "Y.npy", CompressionLevel.Fastest);
        }

        int[] found = [.. CaptureFile.Open(Folder.File("large.npz")).Select((Capture capture) => (int)capture.Samples[(3 * 40) + 7].Real / 2)];
        Assert.That(found, Is.EqualTo(Enumerable.Range(0, Captures).Select(c => fortran ? c + (Captures * (3 + (32 * 7))) : (c * Size) + (3 * 40) + 7)));
    }
}
