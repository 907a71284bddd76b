using System.Text.Json;
using MimoVae.IO;
using MimoVae.Tracking;
using static MimoVae.Tests.TestFrame;

namespace MimoVae.Cli.Tests;

public sealed class TrackTests : ToolTests
{
    [TestCase("--elements 16", "")]
    [TestCase("--elements 16", "--method esprit")]
    [TestCase("--rectangular 4x4", "")]
    [TestCase("--circular 0.5 --elements 8 --bearings --heading 100", "")]
    [TestCase("--circular 0.5 --elements 8 --bearings --heading 100", "--method music")]
    public void Moving_users_are_simulated_tracked_and_scored(string array, string method)
    {
        Run($"simulate {array} --count 150 --users 2 --angles -30,35 --speed 0.1 --snr 0 --out moving.npy --truth truth.csv");
        Run($"estimate moving.npy {array} {method} --users 0:3 --out single.csv");
        Run($"track moving.npy {array} {method} --users 0:3 --out tracks.csv");
        JsonElement score = JsonElement.Parse(Try("evaluate tracks.csv --truth truth.csv --json").Output);

        Assert.That(File.ReadLines(Folder.File("tracks.csv")).First(), Does.StartWith("capture,track,angle_deg,"));
        Assert.That(score.GetProperty("tracks").GetInt32(), Is.EqualTo(2));
        Assert.That(score.GetProperty("identity_switches").GetInt32(), Is.Zero);
        Assert.That(score.GetProperty("gospa_degrees").GetDouble(), Is.InRange(0.01, 0.6));
        Assert.That(Score("tracks.csv", "median_degrees"), Is.LessThan(0.6 * Score("single.csv", "median_degrees")));
    }

    [Test]
    public void Tracks_are_printed_drawn_and_given_their_gains()
    {
        Run("simulate --elements 8 --count 20 --users 2 --angles -30,35 --speed 0.1 --snr 10 --out moving.npy");
        string printed = Run("track moving.npy --users 0:2 --gains gains.npy --plot tracks.svg");
        Run("track moving.npy --users 0:2 --out tracks.npz");
        Run("plot angles tracks.npz --out again.svg");

        Assert.That(printed, Does.Match(@"capture 19: track 0 at -\d.*° a capture; track 1 at \d"));
        Assert.That(Run("inspect gains.npy"), Does.Contain("20"));
        Assert.That(File.ReadAllText(Folder.File("tracks.svg")), Does.Contain("track 1"));
        Assert.That(File.ReadAllText(Folder.File("again.svg")), Does.Contain("track 1"));
    }

    [Test]
    public void A_stream_keeps_its_track_across_a_bad_frame()
    {
        IEnumerable<TestFrame> frames = Enumerable.Range(0, 8).Select(i => new TestFrame { Number = (uint)i, ArePhasesInSync = i != 5 });
        File.WriteAllBytes(Folder.File("a.iqf"), Join(frames.Select(frame => frame.ToBytes())));
        Run("track a.iqf --users 0:2 --out tracks.jsonl");
        IReadOnlyList<TrackedCapture> read = TrackFile.Read(Folder.File("tracks.jsonl"));

        Assert.That(read.Select(capture => capture.Tracks.Count), Is.EqualTo(new[] { 0, 0, 1, 1, 1, 0, 1, 1 }));
        Assert.That(read[^1].Tracks[0].Id, Is.Zero);
        Assert.That(read[^1].Tracks[0].Direction.Bearing.Degrees, Is.EqualTo(135).Within(0.5));
        Assert.That(File.ReadLines(Folder.File("tracks.jsonl")).Last(), Does.Contain("unix_time_s").And.Contain("mimovae-tracks"));
    }

    [Test]
    public void A_swap_is_counted_against_truth_that_numbers_its_users()
    {
        File.WriteAllText(Folder.File("tracks.csv"), "capture,track,angle_deg\n0,0,-10\n0,1,10\n1,0,-10\n1,1,10\n");
        File.WriteAllText(Folder.File("truth.csv"), "capture,user,angle_deg\n0,0,-10\n0,1,10\n1,0,10\n1,1,-10\n");
        Assert.That(Run("evaluate tracks.csv --truth truth.csv"), Does.Contain("Identity switches 2").And.Contain("no column track"));
    }

    [TestCase("track moving.npy --users 1 --coast 5", "applies to streams")]
    [TestCase("track moving.npy --users 1 --speed 0", "degrees per capture")]
    [TestCase("evaluate single.csv --truth single.csv --cutoff 2", "applies to tracks")]
    [TestCase("simulate --speed 1 --out other.npy --truth truth.npy", "no room for the identities")]
    [TestCase("simulate --speed 1 --separation 5 --out other.npy", "cross freely")]
    public void Flags_that_cannot_apply_are_refused(string commandLine, string cause)
    {
        Run("simulate --elements 4 --users 1 --count 3 --out moving.npy");
        Run("estimate moving.npy --users 1 --out single.csv");
        (int code, _, string error) = Try(commandLine);
        Assert.That(code, Is.EqualTo(Tool.BadInput));
        Assert.That(error, Does.Contain(cause));
    }
}
