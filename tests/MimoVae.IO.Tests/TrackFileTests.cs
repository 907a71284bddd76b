using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.IO.Tests;

public sealed class TrackFileTests : FolderTests
{
    private static readonly Dictionary<string, AntennaArray> Arrays = new()
    {
        ["line"] = AntennaArray.UniformLinear(8),
        ["plane"] = AntennaArray.Rectangular(3, 3),
        ["bearings"] = AntennaArray.Circular(5, 0.3).ForBearings(),
        ["sphere"] = AntennaArray.FromPositions([new(0, 0, 0), new(0.3, 0, 0), new(0, 0.3, 0), new(0, 0, 0.3)]),
    };

    [Test]
    public void Tracks_are_read_back(
        [Values("csv", "json", "jsonl", "npz", "mat")] string format,
        [Values("line", "plane", "bearings", "sphere")] string kind)
    {
        TrackedCapture[] written = Tracks(Arrays[kind]);
        string path = Folder.File($"tracks.{format}");
        using (var writer = new TrackWriter(path, Arrays[kind]))
        {
            Array.ForEach(written, writer.Write);
            writer.Commit();
        }

        IReadOnlyList<TrackedCapture> read = TrackFile.Read(path);
        Assert.That(read.Select(capture => capture.Status is null), Is.EqualTo(Enumerable.Range(0, 12).Select(number => number is 8 or 9)));
        Assert.That(read[^1].Tracks.Select(track => track.Status), Is.EqualTo(new[] { TrackStatus.Coasting, TrackStatus.Seen }));
        foreach (TrackedCapture capture in written)
        {
            Assert.That(read[(int)capture.Number].Tracks.SelectMany(Numbers), Is.EqualTo(capture.Tracks.SelectMany(Numbers)).Within(1e-7));
        }
    }

    [Test]
    public void A_table_of_version_1_keeps_opening()
    {
        string path = Folder.File("tracks.csv");
        File.WriteAllLines(path, [
            "capture,track,angle_deg,angle_std_error_deg,path_gain_rms,rate_deg_per_capture,rate_std_error_deg_per_capture,"
                + "coasting,merged,noise_variance,status,format_version,doubts",
            "0,,,,,,,,,1.5,fits,1,",
            "1,7,12.5,0.25,1,-0.125,0.01,0,1,1.5,fits,1,",
        ]);
        IReadOnlyList<TrackedCapture> read = TrackFile.Read(path);
        Tracking.Track track = read[1].Tracks.Single();
        Assert.That(read[0].Tracks, Is.Empty);
        Assert.That((track.Id, track.Status), Is.EqualTo((7, TrackStatus.Merged)));
        Assert.That(track.AzimuthRate!.Value.PerCapture.Degrees, Is.EqualTo(-0.125).Within(1e-12));
    }

    [TestCase("capture,user,angle_deg\n0,0,10\n", "no whole number in the column track")]
    [TestCase("capture,track,angle_deg\n0,north,10\n", "no whole number in the column track")]
    [TestCase("capture,track,angle_deg\n0,1,10\n0,1,20\n", "track 1 is listed twice in capture 0")]
    public void A_table_without_sound_tracks_is_still_a_table_of_estimates(string text, string problem)
    {
        string path = Folder.File("table.csv");
        File.WriteAllText(path, text);
        Assert.That(() => TrackFile.Read(path), Throws.InstanceOf<MimoVaeFormatException>().With.Message.Contain(problem));
        Assert.That(ResultFile.Read(path).Estimates[0].Users, Is.Not.Empty);
    }

    [Test]
    public void Truth_keeps_its_identities([Values("csv", "json", "npz", "mat")] string format)
    {
        string path = Folder.File($"truth.{format}");
        using (var writer = TruthWriter.WithIdentities(path, Arrays["line"]))
        {
            writer.Write([Direction.FromDegrees(-5), Direction.FromDegrees(5)], [4, 2]);
            writer.Write([Direction.FromDegrees(5)], [4]);
            writer.Commit();
        }

        Assert.That(TruthFile.Read(path).Identities, Is.EqualTo(new int[][] { [4, 2], [4] }));
    }

    [Test]
    public void A_plain_truth_file_refuses_identities()
    {
        using var writer = new TruthWriter(Folder.File("truth.csv"), Arrays["line"]);
        Assert.That(
            () => writer.Write([Direction.FromDegrees(5)], [4]), Throws.InvalidOperationException.With.Message.Contain("WithIdentities"));
    }

    [TestCase("capture,user,angle_deg\n0,0,-5\n0,1,5\n1,0,5\n1,1,-5\n2,1,-9\n")]
    [TestCase("-5,5\n5,-5\nnan,-9\n")]
    public void Other_truth_gives_identities_by_number_or_by_place(string text)
    {
        string path = Folder.File("truth.csv");
        File.WriteAllText(path, text);
        Assert.That(TruthFile.Read(path, captures: 3).Identities, Is.EqualTo(new int[][] { [0, 1], [1, 0], [1] }));
    }

    /// <summary>Two users, of which the first fades at the end. Captures 8 and 9 are dropped.</summary>
    private static TrackedCapture[] Tracks(AntennaArray array)
    {
        Tracker tracker = Tracker.For(array).Build(new NoEstimator());
        List<TrackedCapture> all = [.. Enumerable.Range(0, 8).Select(capture => Update(40 + capture, -30 - capture))];
        tracker.Skip(2);
        return [.. all, Update(50, -40), Update(-41)];

        TrackedCapture Update(params double[] degrees) => tracker.Update(new ChannelEstimate([.. degrees.Select(User)]));

        UserEstimate User(double degrees) => new(array.MeasuresBearings
            ? Direction.FromBearing(Angle.FromDegrees(degrees))
            : Direction.FromDegrees(degrees, array.IsPlanar ? degrees / 2 : 0));
    }

    private static IEnumerable<double> Numbers(Tracking.Track track)
    {
        AngularRate?[] rates = [track.AzimuthRate, track.ElevationRate, track.BearingRate];
        Angle?[] angles =
        [
            track.AzimuthStandardError, track.ElevationStandardError, track.BearingStandardError,
            .. rates.Select(rate => rate?.PerCapture), .. rates.Select(rate => rate?.StandardError),
        ];
        return [track.Id, (int)track.Status, track.Direction.Ux, track.Direction.Uy, track.Direction.Uz,
            .. angles.Select(angle => angle?.Degrees ?? double.NaN)];
    }

    private sealed class NoEstimator : IChannelEstimator
    {
        public ChannelEstimate Estimate(Capture capture) => throw new NotSupportedException();
    }
}
