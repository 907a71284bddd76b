using MimoVae.Channels;

namespace MimoVae.Tracking.Tests;

public class IdentityTests
{
    [Test]
    public void Two_users_keep_their_tracks_through_a_crossing([Values] Method method, [Range(1, 3)] int seed)
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(-15, 0.2), Scene.Straight(10, -0.1)) { Seed = seed };
        TrackedCapture[] run = scene.Run(method, 170);
        AssertSameTracks(scene, run[10], run[^1]);
        Assert.That(run.SelectMany(tracked => tracked.Tracks).Select(track => track.Status), Does.Contain(TrackStatus.Merged));
    }

    [Test]
    public void A_slow_crossing_at_a_low_SNR_is_survived([Values(0, 10)] double strongerDb, [Range(1, 3)] int seed)
    {
        var scene = new Scene(AntennaArray.UniformLinear(32), SnrDb: -10, Scene.Straight(-5, 0.05), Scene.Straight(0, 0.02))
        {
            Seed = seed,
            Simulator = simulator => simulator.WithUserPowersDb(0, strongerDb),
        };
        TrackedCapture[] run = scene.Run(Method.Following, 330);
        AssertSameTracks(scene, run[10], run[^1]);
    }

    [Test]
    public void Coherent_users_keep_their_tracks()
    {
        var scene = new Scene(Scene.Line, SnrDb: 5, Scene.Straight(-30, 0.1), Scene.Straight(20, 0.1))
        {
            Simulator = simulator => simulator.WithChannel(ChannelPrior.Coherent),
        };
        TrackedCapture[] run = scene.Run(Method.Following, 100);
        AssertSameTracks(scene, run[10], run[^1]);
    }

    [Test]
    public void A_user_is_listed_from_its_third_capture_until_the_third_after_its_last([Values] Method method)
    {
        Func<int, Direction?> visitor = Scene.Without(Scene.Without(Scene.Straight(30, 0.1), 0, 20), from: 60);
        TrackedCapture[] run = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(-20, 0), visitor).Run(method, 80);
        long[] listed = [.. run.Where(tracked => tracked.Tracks.Any(track => track.Id == 1)).Select(tracked => tracked.Number)];
        Assert.That(listed, Is.EqualTo(Enumerable.Range(22, 41)));
        Assert.That(
            run[59..63].Select(tracked => tracked.Tracks[1].Status == TrackStatus.Coasting),
            Is.EqualTo(new[] { false, true, true, true }));
    }

    [Test]
    public void A_user_who_leaves_beside_another_leaves_no_track_behind([Range(1, 3)] int seed)
    {
        var scene = new Scene(Scene.Line, SnrDb: -5, Scene.Straight(0, 0), Scene.Without(Scene.Straight(-10, 0.1), from: 98)) { Seed = seed };
        TrackedCapture[] run = scene.Run(Method.Following, 200);
        Assert.That(run[120..].Select(tracked => tracked.Tracks.Count), Is.All.EqualTo(1));
    }

    [TestCase(100, 0)]
    [TestCase(20, 1)]
    public void A_user_who_fades_gets_its_number_back_while_it_is_remembered(int memory, int expectedId)
    {
        foreach (Method method in Enum.GetValues<Method>())
        {
            var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Without(Scene.Straight(-20, 0.2), 60, 100))
            {
                Builder = builder => builder.WithMemory(memory),
            };
            TrackedCapture[] run = scene.Run(method, 110);
            Assert.That(run[80].Tracks, Is.Empty, $"{method}");
            Assert.That(run[^1].Tracks.Select(track => track.Id), Is.EqualTo(new[] { expectedId }), $"{method}");
        }
    }

    [Test]
    public void A_recording_lists_a_track_from_its_first_sighting_to_its_last()
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Without(Scene.Without(Scene.Straight(-20, 0.2), 60, 90), from: 120));
        TrackedCapture[] run = [.. scene.Tracker(Method.Following).Follow(scene.Captures(140))];
        Assert.That(run.Select(tracked => tracked.Number), Is.EqualTo(Enumerable.Range(0, 140)));
        Assert.That(run[..120].Select(tracked => tracked.Tracks.Single().Id), Is.All.Zero);
        Assert.That(run[60..90].Select(tracked => tracked.Tracks[0].Status), Is.All.EqualTo(TrackStatus.Coasting));
        Assert.That(run[60..90].Select(tracked => tracked.Tracks[0].Direction.Azimuth.Degrees - (0.2 * tracked.Number)),
            Is.All.EqualTo(-20).Within(1));
        Assert.That(run[120..].SelectMany(tracked => tracked.Tracks), Is.Empty);
    }

    [Test]
    public void Dropped_captures_advance_the_tracks_and_do_not_count_as_misses([Values] Method method)
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(-40, 0.3), Scene.Straight(10, -0.3))
        {
            Builder = builder => builder.WithMemory(5),
        };
        Capture[] captures = scene.Captures(130);
        Tracker tracker = scene.Tracker(method);
        TrackedCapture before = captures[..50].Select(tracker.Update).ToArray()[^1];
        TrackedCapture skipped = tracker.Skip(70);
        TrackedCapture after = captures[120..].Select(tracker.Update).ToArray()[^1];
        Assert.That(skipped.Number, Is.EqualTo(119));
        Assert.That(skipped.Status, Is.Null);
        Assert.That(skipped.Tracks[0].AzimuthStandardError, Is.GreaterThan(3 * before.Tracks[0].AzimuthStandardError!.Value));
        AssertSameTracks(scene, before, after);
    }

    [Test]
    public void A_track_ends_once_a_gap_has_left_its_direction_unknown()
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(0, 0.1));
        Tracker tracker = scene.Tracker(Method.Following);
        Assert.That(scene.Captures(20).Select(tracker.Update).ToArray()[^1].Tracks, Has.Count.EqualTo(1));
        Assert.That(tracker.Skip(1_000_000_000_000).Tracks, Is.Empty);
    }

    [Test]
    public void Noise_alone_gives_no_tracks([Values] Method method)
    {
        TrackedCapture[] run = new Scene(Scene.Line, SnrDb: 0, _ => null).Run(method, 300);
        Assert.That(run.SelectMany(tracked => tracked.Tracks), Is.Empty);
    }

    [Test]
    public void A_sharp_turn_is_followed([Values] Method method, [Values(0, 30)] double snrDb)
    {
        var scene = new Scene(Scene.Line, snrDb, capture => Direction.FromDegrees(capture < 100 ? 0 : 0.8 * (capture - 100)));
        TrackedCapture[] run = scene.Run(method, 130);
        AssertSameTracks(scene, run[10], run[^1]);
        Assert.That(run[^1].Tracks[0].AzimuthRate!.Value.PerCapture.Degrees, Is.EqualTo(0.8).Within(0.1));
    }

    private static void AssertSameTracks(Scene scene, TrackedCapture before, TrackedCapture after)
    {
        Assert.That(after.Tracks, Has.Count.EqualTo(scene.Paths.Length));
        for (int user = 0; user < scene.Paths.Length; user++)
        {
            Assert.That(scene.TrackOf(user, after).Id, Is.EqualTo(scene.TrackOf(user, before).Id));
            Assert.That(scene.ErrorDegrees(user, after), Is.LessThan(0.5));
        }
    }
}
