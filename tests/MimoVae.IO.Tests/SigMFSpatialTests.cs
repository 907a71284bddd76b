using System.Formats.Tar;
using System.IO.Compression;
using System.Numerics;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

/// <summary>SigMF's spatial extension and its archives. The waves here are made in SigMF's own frame, from the physics.</summary>
public class SigMFSpatialTests : FolderTests
{
    private const double Carrier = 2.44e9;
    private const double Wavelength = 299_792_458 / Carrier;
    private const int Snapshots = 6;

    private static readonly double[][] Line = [[0, 0.09, 0], [0, 0.03, 0], [0, -0.03, 0], [0, -0.09, 0]];

    private static IEnumerable<TestCaseData> Geometries()
    {
        // The source is 30° clockwise from the boresight, and 20° up.
        Direction ahead = Direction.FromDegrees(30, 20);
        double forward = Math.Cos(double.DegreesToRadians(30)) * Math.Cos(double.DegreesToRadians(20));
        yield return new(Line, ahead.Ux, 0);
        yield return new(new double[][] { [1, 0, 0], [1, 0.05, 0], [1, 0, 0.06], [1, 0.05, 0.06] }, ahead.Ux, ahead.Uy);
        yield return new(new double[][] { [0, 0, 0], [0, 0, 0.05], [0, 0, 0.1] }, ahead.Uy, 0);
        yield return new(new double[][] { [0, 0, 0], [0.05, 0, 0], [0.1, 0, 0] }, -forward, 0);
        yield return new(new double[][] { [0.03, 0.03, 2], [0.03, -0.03, 2], [-0.03, -0.03, 2], [-0.03, 0.03, 2] }, forward, -ahead.Ux);
    }

    [TestCaseSource(nameof(Geometries))]
    public void The_stated_geometry_and_offsets_explain_a_physical_wave(double[][] points, double ux, double uy)
    {
        CaptureFile file = CaptureFile.Open(WriteCollection(points));

        Assert.That(file.CarrierFrequencyHz, Is.EqualTo(Carrier));
        AssertWaveFrom(Direction.FromCosines(ux, uy), file);
    }

    [TestCase(null, 103e6)]
    [TestCase(200e6, 200e6)]
    public void The_geometry_is_in_wavelengths_of_the_sub_band_s_carrier(double? givenHz, double carrierHz)
    {
        Folder.Write("rx.sigmf-data", new byte[4000]);
        string path = Folder.Write("rx.sigmf-meta", """
            {"global": {"core:datatype": "cu8", "core:num_channels": 2, "core:sample_rate": 10e6},
             "captures": [{"core:frequency": 100e6, "spatial:element_geometry": [{"point": [0, 0, 0]}, {"point": [0, 1, 0]}]}]}
            """);
        CaptureFile file = CaptureFile.Open(path, new() { BandwidthHz = 1e6, BandOffsetHz = 3e6, CarrierFrequencyHz = givenHz });

        Assert.That(file.CarrierFrequencyHz, Is.EqualTo(carrierHz));
        Assert.That(file.Array.Positions[1].X - file.Array.Positions[0].X, Is.EqualTo(carrierHz / 299_792_458).Within(1e-9));
    }

    [Test]
    public void Recordings_are_placed_by_their_channel_index([Values] bool geometryInRecordings)
    {
        CaptureFile file = CaptureFile.Open(WriteCollection(Line, order: [2, 0, 3, 1], geometryInRecordings));

        Assert.That(file.Array.Positions.Select(position => position.X * Wavelength), Is.EqualTo(Line.Select(point => point[1])).Within(1e-9));
        AssertWaveFrom(Direction.FromCosines(Direction.FromDegrees(30, 20).Ux), file);
    }

    [Test]
    public void Each_segment_has_its_own_offset_and_unsigned_samples_turn_about_their_centre()
    {
        Folder.Write("rx.sigmf-data", [137, 127, 127, 147, 137, 127, 127, 147]);
        string path = Folder.Write("rx.sigmf-meta", """
            {"global": {"core:datatype": "cu8", "core:num_channels": 2},
             "captures": [{"core:sample_start": 0, "spatial:phase_offset": 90}, {"core:sample_start": 1}]}
            """);

        float[] expected = [-0.5f, -9.5f, 19.5f, 0.5f, 9.5f, -0.5f, -0.5f, 19.5f];
        Assert.That(CaptureFile.Open(path).Flatten().Parts(), Is.EqualTo(expected).Within(1e-4));
    }

    [TestCase("""[{"point": [0, 0, 0]}, {"unknown": true}]""", "2.4e9", "unknown")]
    [TestCase("""[{"point": [0, 0, 0]}, {"point": [0, 0.06, 0]}]""", "null", "is missing")]
    [TestCase("""[{"point": [0, 0, 0]}, {"point": [0, 0.06, 0]}]""", "9e8", "varies")]
    [TestCase("""[{"point": [0, 0, 0]}, {"point": [0.06, 0.06, 0.06]}]""", "2.4e9", "one line")]
    [TestCase("""[{"point": [0, 0, 0]}, {"point": [0, 0, 0]}]""", "2.4e9", "no array")]
    public void A_geometry_that_cannot_be_used_is_explained(string points, string carrier, string reason)
    {
        Folder.Write("rx.sigmf-data", new byte[8]);
        string path = Folder.Write("rx.sigmf-meta", $$"""
            {"global": {"core:datatype": "cu8", "core:num_channels": 2},
             "captures": [{"core:sample_start": 0, "core:frequency": {{carrier}}, "spatial:element_geometry": {{points}} },
                          {"core:sample_start": 1, "core:frequency": {{(carrier == "null" ? carrier : "2.4e9")}} }]}
            """);
        CaptureFile file = CaptureFile.Open(path);

        Assert.That(file.Array, Is.Null);
        Assert.That(file.Notes, Has.One.Contains("Did not use spatial:element_geometry").And.One.Contains(reason));
        Assert.That(CaptureFile.Open(path, new() { CarrierFrequencyHz = 2.4e9 }).Array is not null, Is.EqualTo(reason is "is missing" or "varies"));
    }

    [TestCase("""[{"name": "scrambler", "version": "1.0.0", "optional": false}]""", true)]
    [TestCase("""{"scrambler": "v1.0.0"}""", true)]
    [TestCase("""[{"name": "scrambler", "optional": true}, {"name": "spatial", "optional": false}]""", false)]
    public void An_unknown_extension_is_named_if_it_is_required(string extensions, bool named)
    {
        Folder.Write("rx.sigmf-data", new byte[8]);
        string path = Folder.Write("rx.sigmf-meta", $$"""{"global": {"core:datatype": "cu8", "core:num_channels": 2, "core:extensions": {{extensions}} } }""");
        Assert.That(CaptureFile.Open(path).Warnings, named ? Has.One.Contains("extension scrambler") : Is.Empty);
    }

    [Test]
    public void A_gzip_archive_is_read_like_its_folder([Values(0, 20 << 20)] int padding)
    {
        Complex[] expected = CaptureFile.Open(WriteCollection(Line)).Flatten();
        Folder.Write("padding.bin", new byte[padding]);
        using var other = new TemporaryFolder();
        string path = other.File("all.sigmf.gz");
        using (var packed = new GZipStream(File.Create(path), CompressionLevel.Fastest))
        {
            TarFile.CreateFromDirectory(Folder.Path, packed, includeBaseDirectory: true);
        }

        CaptureFile file = CaptureFile.Open(path);
        Assert.That(file.Flatten(), Is.EqualTo(expected));
        Assert.That(file.Flatten(), Is.EqualTo(expected));

        byte[] bytes = File.ReadAllBytes(path);
        bytes[^6] ^= 1;
        Sample.AssertRefused(() => CaptureFile.Open(other.Write("flipped.sigmf.gz", bytes)), "damaged");
    }

    [TestCase("rx.sigmf.xz", "FD377A585A00", "tar -xf rx.sigmf.xz")]
    [TestCase("rx.sigmf.zip", "504B0304", "unzip rx.sigmf.zip")]
    [TestCase("rx.tar.zst", "28B52FFD", "tar -xf rx.tar.zst")]
    [TestCase("rx.npy.gz", "1F8B08", "gzip -d -k rx.npy.gz")]
    public void Another_archive_is_refused_with_the_command_that_unpacks_it(string name, string magic, string command) =>
        Sample.AssertRefused(() => CaptureFile.Open(Folder.Write(name, Convert.FromHexString(magic + "00000000"))), command);

    private static void AssertWaveFrom(Direction direction, CaptureFile file)
    {
        var samples = file.Single().ToMatrix();
        var expected = file.Array.SteeringVector(direction).OuterProduct(samples.Row(0));
        Assert.That((samples - expected).FrobeniusNorm(), Is.LessThan(1e-4));
    }

    /// <summary>A recording for each element, each with a phase offset, of a source 30° clockwise and 20° up.</summary>
    private string WriteCollection(double[][] points, int[] order = null, bool geometryInRecordings = false)
    {
        (double sinAzimuth, double cosAzimuth) = Math.SinCos(double.DegreesToRadians(30));
        (double sinElevation, double cosElevation) = Math.SinCos(double.DegreesToRadians(20));
        double[] towardSource = [cosAzimuth * cosElevation, -sinAzimuth * cosElevation, sinElevation];
        string Geometry(IEnumerable<double[]> some) => JsonSerializer.Serialize(some.Select(point => new { point }));
        foreach ((int element, double[] point) in points.Index())
        {
            // An element that is nearer the source leads in phase.
            int offset = 47 * element * element;
            double lead = 2 * Math.PI * point.Zip(towardSource, (a, b) => a * b).Sum() / Wavelength;
            IEnumerable<Complex> samples = Enumerable.Range(0, Snapshots)
                .Select(snapshot => Complex.FromPolarCoordinates(1, lead + double.DegreesToRadians(offset) + (snapshot * snapshot)));
            Folder.Write($"rx{element}.sigmf-data", [.. samples.Parts().SelectMany(BitConverter.GetBytes)]);
            Folder.Write($"rx{element}.sigmf-meta", $$"""
                {"global": {"core:datatype": "cf32_le", "spatial:channel_index": {{element}} },
                 "captures": [{"core:sample_start": 0, "core:frequency": 2.44e9, "spatial:phase_offset": {{offset}},
                               "spatial:element_geometry": {{(geometryInRecordings ? Geometry([point]) : "null")}} }]}
                """);
        }

        string streams = JsonSerializer.Serialize((order ?? Enumerable.Range(0, points.Length)).Select(element => new { name = $"rx{element}" }));
        return Folder.Write("all.sigmf-collection", $$"""
            {"collection": {"core:streams": {{streams}}, "spatial:element_geometry": {{(geometryInRecordings ? "null" : Geometry(points))}} } }
            """);
    }
}
