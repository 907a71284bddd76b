using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Tracking.Tests;

public class TrackerTests
{
    [Test]
    public void Gains_go_with_their_tracks([Values] Method method)
    {
        var scene = new Scene(Scene.Line, SnrDb: 10, Scene.Straight(-15, 0.3), Scene.Straight(15, -0.3))
        {
            Simulator = simulator => simulator.WithUserPowersDb(0, 10),
        };
        TrackedCapture last = scene.Run(method, 100)[^1];
        double[] powers = [.. last.Tracks.Select(track => track.Gains.ToArray().Average(gain => gain.MagnitudeSquared))];
        Assert.That(powers, Is.EqualTo(new[] { 1, 10 }).Within(50).Percent);
    }

    [Test]
    public void A_fixed_number_of_users_lets_one_fade()
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(-20, 0.1), Scene.Without(Scene.Straight(20, 0.1), 40, 80));
        Tracker tracker = Tracker.For(Scene.Line).Build(new MaximumLikelihoodEstimator(Scene.Line, users: 2));
        TrackedCapture[] run = [.. scene.Captures(100).Select(tracker.Update)];
        Assert.That(run[^1].Tracks.Select(track => track.Id), Is.EqualTo(new[] { 0, 1 }));
        Assert.That(run[45..80].Average(tracked => tracked.Tracks.Count), Is.LessThan(1.2));
    }

    [Test]
    public void A_close_pair_that_the_method_resolves_gets_two_tracks([Values] Method method)
    {
        var scene = new Scene(Scene.Line, SnrDb: 25, Scene.Straight(0, 0.05), Scene.Straight(2.5, 0.05));
        TrackedCapture last = scene.Run(method, 60)[^1];
        Assert.That(last.Tracks.Select(track => track.Status), Is.EqualTo(new[] { TrackStatus.Seen, TrackStatus.Seen }));
        Assert.That(scene.ErrorDegrees(1, last), Is.LessThan(0.05));
    }

    [Test]
    public void Bare_directions_from_elsewhere_are_tracked()
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(0, 0));
        Tracker tracker = scene.Tracker(Method.Music);
        IEnumerable<ChannelEstimate> estimates =
            Enumerable.Range(0, 50).Select(i => new ChannelEstimate([new(Direction.FromDegrees(0.5 * i))]));
        Track last = estimates.Select(tracker.Update).ToArray()[^1].Tracks.Single();
        Assert.That(last.Direction.Azimuth.Degrees, Is.EqualTo(24.5).Within(1e-4));
        Assert.That(last.AzimuthRate!.Value.PerCapture.Degrees, Is.EqualTo(0.5).Within(1e-4));
    }

    [Test]
    public void One_outlier_hardly_moves_a_track()
    {
        var random = new Random(1);
        Tracker tracker = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(0, 0)).Tracker(Method.Music);
        double[] degrees = [.. Enumerable.Range(0, 80).Select(i => i == 70 ? 2 : 0.2 * (random.NextDouble() - 0.5))];
        TrackedCapture[] run = [.. degrees.Select(angle => tracker.Update(new ChannelEstimate([new(Direction.FromDegrees(angle))])))];
        Assert.That(run[60..].Max(tracked => Math.Abs(tracked.Tracks.Single().Direction.Azimuth.Degrees)), Is.LessThan(0.1));
    }

    [Test]
    public void A_refused_capture_counts_as_skipped()
    {
        var scene = new Scene(Scene.Line, SnrDb: 0, Scene.Straight(0, 0.1));
        Capture[] captures = scene.Captures(12);
        Tracker tracker = scene.Tracker(Method.Following);
        Array.ForEach(captures[..10], capture => tracker.Update(capture));
        Assert.That(() => tracker.Update(new Capture(16, 2, new MathNet.Numerics.Complex32[32])),
            Throws.ArgumentException.With.Message.Contain("all zeros"));
        TrackedCapture next = tracker.Update(captures[11]);
        Assert.That(next.Number, Is.EqualTo(11));
        Assert.That(next.Tracks.Single().Id, Is.Zero);
    }

    [Test]
    public void A_model_is_guided_only_if_it_refines([Values] bool refine)
    {
        var model = VaeModel.Load(Path.Combine(TestContext.CurrentContext.TestDirectory, "Fixtures", "line32.mimovae"));
        ElboEstimator estimator = model.CreateEstimator(refine);
        Assert.That(Tracker.For(estimator.Array).Build(estimator).GuidesEstimator, Is.EqualTo(refine));
    }

    [Test]
    public void Bad_settings_are_named()
    {
        TrackerBuilder builder = Tracker.For(Scene.Line);
        var otherArray = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(8), users: 1);
        Assert.That(() => builder.WithConfirmation(0), Throws.InstanceOf<ArgumentException>().With.Message.Contain("confirm"));
        Assert.That(() => builder.WithCoasting(-1), Throws.InstanceOf<ArgumentException>().With.Message.Contain("coasts"));
        Assert.That(() => builder.WithMemory(-1), Throws.InstanceOf<ArgumentException>().With.Message.Contain("remembered"));
        Assert.That(() => builder.WithFastestRate(default),
            Throws.InstanceOf<ArgumentException>().With.Message.Contain("degrees per capture"));
        Assert.That(() => builder.WithHeading(default), Throws.InvalidOperationException.With.Message.Contain("ForBearings"));
        Assert.That(() => builder.Build(otherArray), Throws.ArgumentException.With.Message.Contain("estimator's array"));
    }
}
