using System.Numerics;
using CsCheck;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class ResultFileTests : FolderTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(4), Plane = AntennaArray.Rectangular(2, 2);

    private static readonly ChannelEstimate[] Mixed =
    [
        new([new(Direction.FromDegrees(-10.5), new Complex32[] { new(3, 4), new(0, 5) }) { AzimuthStandardError = Angle.FromDegrees(0.25) }, new(Direction.FromDegrees(20))], FitStatus.Fits) { NoiseVariance = 1.5 },
        new([], FitStatus.Fits),
        null,
        new([new(Direction.FromDegrees(30))], FitStatus.Unresolved) { Doubts = Doubts.AtSectorEdge | Doubts.IqImage },
    ];

    [Test]
    [SetCulture("sv-SE")]
    public void The_CSV_shows_every_capture_and_invents_no_angle_in_any_locale()
    {
        ResultWriter.WriteAll(Folder.File("out.csv"), Line, Mixed);
        Assert.That(File.ReadAllText(Folder.File("out.csv")), Is.EqualTo("""
            capture,user,angle_deg,angle_std_error_deg,path_gain_rms,noise_variance,status,format_version,doubts
            0,0,-10.5,0.25,5,1.5,fits,1,
            0,1,20,,,1.5,fits,1,
            1,,,,,,fits,1,
            2,,,,,,skipped,1,
            3,0,30,,,,unresolved,1,at_sector_edge+iq_image

            """));
    }

    [Test]
    [SetCulture("de-DE")]
    public void Results_come_back_from_every_format([Values("csv", "json", "npz", "mat")] string extension, [Values] bool planar)
    {
        string path = Folder.File($"out.{extension}");
        Gen<ChannelEstimate> estimate = Gen.Select(Directions(planar), Gen.Enum<FitStatus>(), Gen.Double[1e-12, 1e12].Nullable(), Gen.Int[0, 5], (directions, status, noise, skip) => skip == 0
            ? null
            : new ChannelEstimate([.. directions.Select(direction => new UserEstimate(direction) { AzimuthStandardError = noise is null ? null : Angle.FromDegrees(skip) })], status) { NoiseVariance = noise });
        Seeded.Check(estimate.Array[1, 12], 15, estimates =>
        {
            ResultWriter.WriteAll(path, planar ? Plane : Line, estimates);
            Assert.That(ResultFile.Read(path).Estimates.SelectMany(Numbers), Is.EqualTo(estimates.SelectMany(Numbers)).Within(1e-6).Percent);
        });

        static IEnumerable<double> Numbers(ChannelEstimate estimate) => estimate is null ? [-1] :
            [(int)estimate.Status, estimate.NoiseVariance ?? -1, estimate.Users.Count, .. estimate.Users.SelectMany(user => new[] { user.Direction.Ux, user.Direction.Uy, user.AzimuthStandardError?.Degrees ?? -1 })];
    }

    [Test]
    public void Doubts_come_back_from_every_format([Values("csv", "json", "npz", "mat")] string extension)
    {
        Doubts[] each = Enum.GetValues<Doubts>();
        Doubts[] doubts = [.. each, each.Aggregate((all, doubt) => all | doubt)];
        string path = Folder.File($"out.{extension}");
        ResultWriter.WriteAll(path, Line, doubts.Select((doubt, i) => new ChannelEstimate([.. Mixed[0].Users.Take(i % 3)]) { Doubts = doubt }));
        Assert.That(ResultFile.Read(path).Estimates.Select(estimate => estimate.Doubts), Is.EqualTo(doubts));
    }

    [TestCase("capture,user,angle_deg,status,format_version\n0,0,1,fits,1", Doubts.None)]
    [TestCase("capture;angle_deg;doubts\n0;1,5;from_a_later_release + DC_offset", Doubts.DcOffset)]
    [TestCase("""{"format_version": 1, "captures": [{"users": []}]}""", Doubts.None)]
    public void Doubts_may_be_absent_or_newer_than_the_reader(string text, Doubts expected) =>
        Assert.That(ResultFile.Read(Folder.Write("out.txt", text)).Estimates.Single().Doubts, Is.EqualTo(expected));

    [Test]
    public void Truth_comes_back_from_every_format([Values("csv", "json", "npy", "npz", "mat")] string extension, [Values] bool planar)
    {
        string path = Folder.File($"truth.{extension}");
        Seeded.Check(Directions(planar).Array[1, 12], 10, truth =>
        {
            using (var writer = new TruthWriter(path, planar ? Plane : Line))
            {
                Array.ForEach(truth, writer.Write);
                writer.Commit();
            }

            Assert.That(TruthFile.Read(path, truth.Length, planar).Directions.SelectMany(Numbers), Is.EqualTo(truth.SelectMany(Numbers)).Within(1e-9));
        });

        static IEnumerable<double> Numbers(IReadOnlyList<Direction> users) => [users.Count, .. users.SelectMany(user => new[] { user.Ux, user.Uy })];
    }

    [Test]
    public void A_MAT_file_longer_than_one_block_keeps_its_rows()
    {
        ResultWriter.WriteAll(Folder.File("out.mat"), Line, Enumerable.Range(0, 9000).Select(i => new ChannelEstimate([new(Direction.FromDegrees(-i / 200.0)), new(Direction.FromDegrees(i / 200.0))])));
        Assert.That(NumericArray.Open(Folder.File("out.mat"), "angle_deg").ReadReal(), Is.EqualTo(Enumerable.Range(0, 9000).SelectMany(i => new[] { -i / 200.0, i / 200.0 })).Within(1e-9));
    }

    [Test]
    public void Gains_keep_a_place_for_every_capture_and_user()
    {
        using (var writer = new GainsWriter(Folder.File("gains.npy"), 2, 2))
        {
            Array.ForEach(Mixed, writer.Write);
            writer.Commit();
        }

        NumericArray gains = NumericArray.Open(Folder.File("gains.npy"));
        Assert.That(gains.Shape, Is.EqualTo(new[] { 4, 2, 2 }));
        Assert.That(gains.ReadComplex()[..2], Is.EqualTo(new Complex[] { new(3, 4), new(0, 5) }));
        Assert.That(gains.ReadComplex()[2..].Select(Complex.IsNaN), Has.All.True);
    }

    [Test]
    public void A_writer_that_is_not_committed_leaves_the_old_file([Values("csv", "json", "npz", "mat")] string extension)
    {
        string path = Folder.Write($"out.{extension}", "old");
        using (var writer = new ResultWriter(path, Line))
        {
            writer.Write(Mixed[0]);
        }

        Assert.That(Directory.GetFiles(Folder.Path).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [Test]
    public void A_capture_without_a_row_is_unresolved() =>
        Assert.That(ResultFile.Read(Folder.Write("out.csv", "capture,angle_deg\n0,10\n2,20")).Estimates[1], Has.Property("Status").EqualTo(FitStatus.Unresolved).And.Property("Users").Empty);

    [TestCase("capture,user,angle_deg,format_version\n0,0,1,3", "format version 3")]
    [TestCase("capture,user,angle_deg,format_version\n0,0,1,1\n1,0,2", "truncated")]
    [TestCase("capture,user,angle_deg,status\n0,0,1,good", "unknown status")]
    [TestCase("""{"format_version": 3, "captures": []}""", "format version 3")]
    [TestCase("1.0,2,3", "holds no results")]
    public void Unreadable_results_are_refused(string text, string cause) => Sample.AssertRefused(() => ResultFile.Read(Folder.Write("out.txt", text)), cause);

    [Test]
    [SetCulture("sv-SE")]
    public void A_calibration_comes_back_exactly_and_carries_a_version()
    {
        string path = Folder.File("calibration.json");
        var calibration = new ArrayCalibration(ArrayCalibration.Random(8, 1, Angle.FromDegrees(20), 1).ElementResponses, new(0.1, -0.05));
        CalibrationFile.Write(path, calibration);
        Assert.That(CalibrationFile.Read(path).ElementResponses, Is.EqualTo(calibration.ElementResponses));
        Assert.That(CalibrationFile.Read(path).Coupling, Is.EqualTo(calibration.Coupling));
        Sample.AssertRefused(() => CalibrationFile.Read(Folder.Write("new.json", File.ReadAllText(path).Replace("version\": 1", "version\": 3"))), "format version 3");
    }

    [Test]
    public void A_complex_vector_serves_as_a_calibration() =>
        Assert.That(CalibrationFile.Read(Folder.Write("measured.csv", "1+0.5i\n0.5-0.70710678118655i\n")).ElementResponses, Is.EqualTo(new Complex[] { new(1, 0.5), new(0.5, -0.70710678118655) }));

    private static Gen<Direction[]> Directions(bool planar) => Gen.Select(Gen.Double[-89, 89], Gen.Double[-80, 80], (azimuth, elevation) => Direction.FromDegrees(azimuth, planar ? elevation : 0))
        .Array[0, 4].Select(directions => directions.DistinctBy(direction => Math.Round(direction.Ux, 6)).OrderBy(direction => direction.Ux).ToArray());
}
