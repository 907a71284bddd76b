using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Tracking.Tests;

public class AccuracyTests
{
    private const double IntervalInErrors = 1.96;

    [Test]
    public void Tracks_halve_the_error_and_their_intervals_hold([Values] Method method)
    {
        List<double> single = [];
        List<double> errors = [];
        List<bool> held = [];
        List<bool> ratesHeld = [];
        foreach (int seed in Enumerable.Range(1, 6))
        {
            var scene = new Scene(Scene.Line, SnrDb: -2, capture => Direction.FromDegrees(Curve(capture))) { Seed = seed };
            IChannelEstimator estimator = scene.Estimator(method);
            single.AddRange(
                scene.Captures(50).Select((capture, i) => Math.Abs(estimator.Estimate(capture).Users[0].Direction.Azimuth.Degrees - Curve(i))));
            foreach (TrackedCapture tracked in scene.Run(method, 300)[5..])
            {
                Track track = tracked.Tracks.Single();
                AngularRate rate = track.AzimuthRate!.Value;
                double trueRate = Curve(tracked.Number + 0.5) - Curve(tracked.Number - 0.5);
                errors.Add(scene.ErrorDegrees(0, tracked));
                held.Add(errors[^1] < IntervalInErrors * track.AzimuthStandardError!.Value.Degrees);
                ratesHeld.Add(Math.Abs(rate.PerCapture.Degrees - trueRate) < IntervalInErrors * rate.StandardError.Degrees);
            }
        }

        Assert.That(errors.Median(), Is.LessThan(0.5 * single.Median()));
        Assert.That(held.Average(holds => holds ? 1 : 0), Is.InRange(0.9, 0.99));
        Assert.That(ratesHeld.Average(holds => holds ? 1 : 0), Is.InRange(0.9, 0.999));

        static double Curve(double capture) => (0.05 * capture) + (6 * Math.Sin(capture / 100));
    }

    [Test]
    public void A_bearing_passes_north_and_goes_on_round([Values] Method method, [Values(-3, 3)] double rateDegrees)
    {
        var scene = new Scene(Scene.Circle, SnrDb: 5, capture => Direction.FromBearing(Angle.FromDegrees(rateDegrees * (capture - 30))));
        TrackedCapture[] run = scene.Run(method, 200)[10..];
        Track last = run[^1].Tracks.Single();
        Assert.That(run.Select(tracked => tracked.Tracks.Single().Id), Is.All.Zero);
        Assert.That(run.Max(tracked => scene.ErrorDegrees(0, tracked)), Is.LessThan(1.5));
        Assert.That(last.BearingRate!.Value.PerCapture.Degrees, Is.EqualTo(rateDegrees).Within(0.05));
        Assert.That(last.BearingStandardError!.Value.Degrees, Is.InRange(0.03, 0.3));
        Assert.That(last.AzimuthRate, Is.Null);
    }

    [Test]
    public void A_heading_turns_the_bearings()
    {
        var scene = new Scene(Scene.Circle, SnrDb: 20, _ => Direction.FromBearing(Angle.FromDegrees(300)))
        {
            Builder = builder => builder.WithHeading(Angle.FromDegrees(90)),
        };
        Assert.That(scene.Run(Method.Following, 10)[^1].Tracks.Single().Direction.Bearing.Degrees, Is.EqualTo(30).Within(0.2));
    }

    [Test]
    public void A_plane_gives_the_rates_of_both_angles([Values] Method method)
    {
        var scene = new Scene(
            AntennaArray.Rectangular(4, 4),
            SnrDb: 10,
            capture => Direction.FromDegrees(-20 + (0.4 * capture), 40 - (0.2 * capture)),
            capture => Direction.FromDegrees(20 - (0.4 * capture), -30));
        TrackedCapture last = scene.Run(method, 100)[^1];
        Track track = scene.TrackOf(0, last);
        Assert.That(last.Tracks.Select(each => each.Id), Is.EqualTo(new[] { 0, 1 }));
        Assert.That(scene.ErrorDegrees(0, last), Is.LessThan(0.4));
        Assert.That(track.AzimuthRate!.Value.PerCapture.Degrees, Is.EqualTo(0.4).Within(0.03));
        Assert.That(track.ElevationRate!.Value.PerCapture.Degrees, Is.EqualTo(-0.2).Within(0.03));
        Assert.That(track.ElevationStandardError!.Value.Degrees, Is.InRange(0.02, 0.2));
    }

    [Test]
    public void A_source_is_followed_over_the_poles_and_behind_the_array([Values(Method.Following, Method.Peaks)] Method method)
    {
        IEnumerable<ElementPosition> corners =
            Enumerable.Range(0, 8).Select(n => new ElementPosition(0.4 * (n % 2), 0.4 * (n / 2 % 2), 0.4 * (n / 4)));
        var scene = new Scene(
            AntennaArray.FromPositions(corners), SnrDb: 10,
            capture => Direction.FromVector(0, Math.Sin(capture / 30.0), Math.Cos(capture / 30.0)))
        {
            Sector = Sector.Sphere,
        };
        TrackedCapture[] run = scene.Run(method, 200)[10..];
        Assert.That(run.Select(tracked => tracked.Tracks.Single().Id), Is.All.Zero);
        Assert.That(run.Max(tracked => scene.ErrorDegrees(0, tracked)), Is.LessThan(1.5));
    }

    [Test]
    public void A_faint_user_is_held_in_captures_that_would_not_reveal_it()
    {
        var scene = new Scene(AntennaArray.UniformLinear(32), SnrDb: -15, Scene.Straight(0, 0.05));
        IChannelEstimator estimator = scene.Estimator(Method.Following);
        int found = scene.Captures(300)[100..].Count(capture => estimator.Estimate(capture).Users.Count == 1);
        int seen = scene.Run(Method.Following, 300)[100..].Count(tracked => tracked.Tracks is [{ Status: TrackStatus.Seen }]);
        Assert.That(found, Is.LessThan(140));
        Assert.That(seen, Is.GreaterThan(185));
    }

    [Test]
    public void Captures_without_noise_are_tracked([Values] Method method)
    {
        var scene = new Scene(Scene.Line, double.PositiveInfinity, Scene.Straight(-30, 0.5), Scene.Straight(40, 0));
        TrackedCapture last = scene.Run(method, 60)[^1];
        Assert.That(last.Tracks.Select(track => track.Id), Is.EqualTo(new[] { 0, 1 }));
        Assert.That(scene.ErrorDegrees(0, last), Is.LessThan(0.01));
    }

    [Test]
    public void An_arrays_fixed_errors_are_not_averaged_away()
    {
        AntennaArray faulty = Scene.Line.WithCalibration(ArrayCalibration.Random(16, 1, Angle.FromDegrees(10), 3));
        Capture[] captures = new Scene(faulty, SnrDb: 20, Scene.Straight(10, 0)).Captures(100);
        var estimator = new MaximumLikelihoodEstimator(Scene.Line, UserCount.Between(0, 3));
        TrackedCapture last = Tracker.For(Scene.Line).Build(estimator).Follow(captures).Last();
        Assert.That(last.Doubts.HasFlag(Doubts.ArrayMismatch));
        Assert.That(
            last.Tracks.Single().AzimuthStandardError!.Value / estimator.Estimate(captures[^1]).Users[0].AzimuthStandardError!.Value,
            Is.InRange(0.9, 1.2));
    }

    [Test]
    public void A_real_sweep_is_one_track()
    {
        Capture[] captures = [.. CaptureFile.Open(TestData.Find("mmwave60/line6.npy"))];
        IReadOnlyList<IReadOnlyList<Direction>> truth =
            TruthFile.Read(TestData.Find("mmwave60/line6_truth_deg.npy"), captures.Length).Directions;

        // The file's first sweep ends where the source jumps back.
        int[] sweep = [.. Enumerable.Range(0, captures.Length).TakeWhile(i => i == 0 || truth[i][0].AngleTo(truth[i - 1][0]).Degrees < 10)];
        var array = AntennaArray.UniformLinear(6, 0.58);
        var estimator = new MaximumLikelihoodEstimator(array, users: 1, Sector.FromDegrees(-55, 55));
        TrackedCapture[] run = [.. Tracker.For(array).Build(estimator).Follow(sweep.Select(i => captures[i]))];
        double median = run.Zip(sweep, (tracked, i) => tracked.Tracks[0].Direction.AngleTo(truth[i][0]).Degrees).Median();
        Assert.That(run, Has.Length.GreaterThan(10));
        Assert.That(run.Select(tracked => tracked.Tracks.Single().Id), Is.All.Zero);
        Assert.That(median, Is.LessThan(1));
    }
}
