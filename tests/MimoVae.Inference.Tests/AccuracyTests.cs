using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Refinement, search and prior learning against the Cramér–Rao bound, with no network.</summary>
internal sealed class AccuracyTests
{
    [Test]
    public void A_learned_prior_reaches_the_bound([Values("rayleigh", "rician", "correlated", "coherent")] string channel)
    {
        CaptureSimulator simulator = Scenes.Standard.WithChannel(Scenes.Channel(channel));
        ElboEstimator estimator = Scenes.WithLearnedPrior(simulator, 3);
        Assert.That(new[] { 0.0, 20 }.Select(snr => Scenes.RatioToBound(estimator, simulator.WithSnrDb(snr), 1500)), Has.All.InRange(0.85, 1.15));
    }

    [Test]
    public void Every_vector_width_reaches_the_bound([ValueSource(typeof(Scenes), nameof(Scenes.Widths))] int width)
    {
        var estimator = new ElboEstimator(new(new MaximumLikelihoodEstimator(Scenes.Line, 3).Pipeline.Plan, width));
        Assert.That(Scenes.RatioToBound(estimator, Scenes.Standard, 500), Is.InRange(0.85, 1.15));
    }

    [Test]
    public void Every_geometry_reaches_the_bound([Values("line", "sparse", "plane", "circle", "faulty")] string name)
    {
        AntennaArray array = Scenes.Array(name);
        CaptureSimulator simulator = CaptureSimulator.For(array).WithSnrDb(10).WithMinimumCosineSeparation(0.15);
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(array, 3), simulator, 500), Is.InRange(0.85, 1.15));
    }

    [TestCase("coherent", 20)]
    [TestCase("rician", 10)]
    [TestCase("rayleigh", 40)]
    public void Three_users_within_a_beam_or_two_reach_the_bound(string channel, double snrDb)
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3, prior: Scenes.Channel(channel)(3));
        CaptureSimulator simulator = Scenes.Standard.WithChannel(Scenes.Channel(channel)).WithSector(Sector.FromDegrees(48, 58)).WithSnrDb(snrDb);
        Assert.That(Scenes.RatioToBound(estimator, simulator, 1000), Is.LessThan(1.3));
    }

    [Test]
    public void Spread_powers_are_fitted([Values] bool learned)
    {
        CaptureSimulator simulator = Scenes.Standard.WithPowerSpreadDb(10).WithMinimumSeparation(Angle.FromDegrees(2));
        ElboEstimator estimator = learned ? Scenes.WithLearnedPrior(simulator, 3) : new MaximumLikelihoodEstimator(Scenes.Line, 3);
        Assert.That(estimator.Pipeline.Plan.UsualModel, Is.EqualTo(learned ? GainModel.Independent : GainModel.Prior));
        Assert.That(Scenes.RatioToBound(estimator, simulator, 1000), Is.LessThan(1.3));
    }

    [Test]
    public void A_weak_user_is_found_though_the_prior_has_equal_powers()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3);
        Capture[] captures = Scenes.Standard.WithDirections(Direction.FromDegrees(-17), Direction.FromDegrees(4), Direction.FromDegrees(6.5)).WithUserPowersDb(-10, 9, 9).Captures(300);
        Assert.That(captures.Select(capture => estimator.Estimate(capture).Users[0].Direction.Azimuth.Degrees), Has.All.EqualTo(-17).Within(1));
    }

    [Test]
    public void Coherent_paths_are_resolved()
    {
        CaptureSimulator simulator = Scenes.Standard.WithUsers(2).WithMultipath(2).WithSnrDb(10).WithMinimumSeparation(Angle.FromDegrees(5));
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 4);
        Assert.That(
            simulator.Simulate(200).SelectMany(truth => truth.Directions.Zip(estimator.Estimate(truth.Capture).Directions(), (a, b) => a.AngleTo(b).Degrees)),
            Has.All.LessThan(0.5));
    }

    [Test]
    public void The_number_of_users_is_found_and_noise_alone_gives_none()
    {
        UserCount range = UserCount.Between(0, 5);
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, range);
        var counts = Scenes.Standard.WithUsers(range).WithMinimumSeparation(Angle.FromDegrees(2)).Simulate(1200)
            .Select(truth => (True: truth.Directions.Count, Found: estimator.Estimate(truth.Capture).Users.Count)).ToArray();
        Assert.That(counts.GroupBy(count => count.True).Select(group => group.Average(count => count.Found == count.True ? 1 : 0)), Has.Exactly(6).GreaterThan(0.98));
    }

    [Test]
    public void Intervals_hold_the_truth_as_often_as_they_claim([Values("line", "plane")] string name)
    {
        AntennaArray array = name == "line" ? Scenes.Line : AntennaArray.Rectangular(6, 6);
        var estimator = new MaximumLikelihoodEstimator(array, 3);
        var pairs = CaptureSimulator.For(array).WithMinimumCosineSeparation(array.IsPlanar ? 0.2 : 0.02).Simulate(1000).SelectMany(truth => estimator.Estimate(truth.Capture).Users
            .Select(user => (User: user, Truth: truth.Directions.MinBy(direction => direction.AngleTo(user.Direction).Radians)))).ToArray();
        Assert.That(pairs.Average(pair => Holds(pair.User.Direction.Azimuth, pair.Truth.Azimuth, pair.User.AzimuthStandardError)), Is.InRange(0.93, 0.97));
        if (array.IsPlanar)
        {
            Assert.That(pairs.Average(pair => Holds(pair.User.Direction.Elevation, pair.Truth.Elevation, pair.User.ElevationStandardError)), Is.InRange(0.93, 0.97));
        }

        static double Holds(Angle found, Angle truth, Angle? error) => Math.Abs(found.Radians - truth.Radians) < 1.96 * error.Value.Radians ? 1 : 0;
    }

    [TestCase("none", Doubts.SourceLeftOver | Doubts.WeakUser | Doubts.ArrayMismatch, false, 0, 0.01)]
    [TestCase("too many users", Doubts.SourceLeftOver, true, 0.95, 1)]
    [TestCase("too few users", Doubts.WeakUser, true, 0.9, 1)]
    [TestCase("source outside the sector", Doubts.SourceOutsideSector, false, 0.99, 1)]
    [TestCase("swapped cables", Doubts.ArrayMismatch | Doubts.FaultyElement, false, 0.95, 1)]
    public void Captures_that_do_not_fit_say_why(string fault, Doubts reasons, bool spoilsFit, double least, double most)
    {
        Capture[] captures = fault switch
        {
            "too many users" => Scenes.Standard.WithUsers(4).Captures(300),
            "too few users" => Scenes.Standard.WithUsers(2).Captures(600),
            "source outside the sector" => [.. Scenes.Standard.Captures(300).Zip(
                Scenes.Standard.WithDirections(Direction.FromDegrees(75)).WithUserPowersDb(10).WithSnrDb(300).WithSeed(7).Captures(300),
                (users, source) => Capture.FromMatrix(users.ToMatrix() + source.ToMatrix()))],
            "swapped cables" => [.. Scenes.Standard.Captures(300).Select(capture =>
                Capture.FromMatrix(capture.ToMatrix().MapIndexed((n, m, _) => capture.Samples[((n == 5 ? 6 : n == 6 ? 5 : n) * 40) + m].ToComplex())))],
            _ => Scenes.Standard.Captures(300),
        };
        IReadOnlyList<ChannelEstimate> estimates = new MaximumLikelihoodEstimator(Scenes.Line, 3).EstimateAll(captures);
        Assert.That(estimates.Average(estimate => (estimate.Doubts & reasons) != 0 ? 1 : 0), Is.InRange(least, most));
        Assert.That(estimates.Average(estimate => estimate.Status == FitStatus.PoorFit ? 1 : 0), spoilsFit ? Is.InRange(least, most) : Is.LessThan(0.03));
    }
}
