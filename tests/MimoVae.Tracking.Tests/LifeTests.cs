using MimoVae.Channels;

namespace MimoVae.Tracking.Tests;

/// <summary>When tracks begin, return and end.</summary>
public class LifeTests
{
    [Test]
    public void A_stream_that_has_fallen_behind_gets_a_track([Values] Method method, [Values(6, 10)] int skipped)
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, Scene.Straight(10, 0));
        Tracker tracker = scene.Tracker(method);
        List<TrackedCapture> run = [];
        foreach (Capture capture in scene.Captures(20))
        {
            run.Add(tracker.Update(capture));
            tracker.Skip(skipped);
        }

        Assert.That(run[2..].Select(tracked => tracked.Tracks.SingleOrDefault()?.Id), Is.All.Zero);
    }

    [Test]
    public void A_recording_drops_a_weak_user_who_left_while_merged([Values(Method.Following, Method.Peaks)] Method method)
    {
        var scene = new Scene(Scene.Line, SnrDb: -5, Scene.Straight(0, 0), Scene.Without(Approach, from: 260))
        {
            Simulator = simulator => simulator.WithUserPowersDb(10, 0),
        };
        TrackedCapture[] run = [.. scene.Tracker(method).Follow(scene.Captures(700))];
        Assert.That(run[..150].Select(tracked => tracked.Tracks.Count), Is.All.EqualTo(2));
        Assert.That(run[260..].Select(tracked => tracked.Tracks.Count), Is.All.EqualTo(1));

        static Direction? Approach(int capture) => Direction.FromDegrees(-20 * Math.Pow(1 - (capture / 260.0), 2));
    }

    [Test]
    public void A_recording_lists_both_users_while_they_are_merged([Values(84, 170)] int captures)
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(-15, 0.2), Scene.Straight(10, -0.1));
        TrackedCapture[] run = [.. scene.Tracker(Method.Following).Follow(scene.Captures(captures))];
        Assert.That(run[83].Tracks.Select(track => track.Status), Is.All.EqualTo(TrackStatus.Merged));
        Assert.That(run.Select(tracked => tracked.Tracks.Count), Is.All.EqualTo(2));
    }

    [Test]
    public void One_peak_does_not_revive_a_faded_track()
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, capture => capture is < 60 or 100 ? Direction.FromDegrees(5) : null);
        TrackedCapture[] recorded = [.. scene.Tracker(Method.Following).Follow(scene.Captures(120))];
        Assert.That(scene.Run(Method.Following, 120)[63..].SelectMany(tracked => tracked.Tracks), Is.Empty);
        Assert.That(recorded[60..].SelectMany(tracked => tracked.Tracks), Is.Empty);
    }

    [Test]
    public void A_user_who_returns_after_a_long_fade_is_confirmed_again([Values] Method method)
    {
        TrackedCapture[] run = new Scene(Scene.Line, SnrDb: 10, Scene.Without(Scene.Straight(5, 0), 60, 100)).Run(method, 103);
        Assert.That(run[100..].Select(tracked => tracked.Tracks.SingleOrDefault()?.Id), Is.EqualTo(new int?[] { null, null, 0 }));
    }

    [TestCase(99, 0)]
    [TestCase(100, 1)]
    public void The_hundredth_miss_ends_a_track(int misses, int expectedId)
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, Scene.Without(Scene.Straight(5, 0), 100, 100 + misses));
        Assert.That(scene.Run(Method.Following, 210)[^1].Tracks.Single().Id, Is.EqualTo(expectedId));
    }

    [Test]
    public void Coasting_does_not_raise_a_memory_that_was_set([Values] bool isMemoryFirst)
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, Scene.Without(Scene.Straight(5, 0), from: 50))
        {
            Builder = builder => isMemoryFirst ? builder.WithMemory(5).WithCoasting(20) : builder.WithCoasting(20).WithMemory(5),
        };
        Assert.That(scene.Run(Method.Following, 80).Last(tracked => tracked.Tracks.Count > 0).Number, Is.EqualTo(53));
    }

    [Test]
    public void The_default_memory_outlasts_a_long_coasting()
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, Scene.Without(Scene.Straight(5, 0), from: 100))
        {
            Builder = builder => builder.WithCoasting(120),
        };
        Assert.That(scene.Run(Method.Following, 230).Last(tracked => tracked.Tracks.Count > 0).Number, Is.EqualTo(219));
    }
}
