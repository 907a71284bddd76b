using CsCheck;
using MimoVae.Channels;
using MimoVae.Subspace;

namespace MimoVae.Inference.Tests;

/// <summary>The search loses no user that an eigendecomposition finds.</summary>
internal sealed class SearchTests
{
    [TestCase(8, 1, 2)]
    [TestCase(16, 1, 3)]
    [TestCase(4, 20, 3)]
    public void Strong_users_are_counted_in_few_snapshots_or_on_few_elements(int elements, int snapshots, int users)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users).WithSnapshots(snapshots)
            .WithChannel(count => ChannelPrior.Rician(count, snapshots == 1 ? 10 : 0)).WithMinimumCosineSeparation(1.6 / elements).WithSnrDb(40);
        Assert.That(Trial.Of(scene, UserCount.Between(0, 3), 100).RightCounts, Is.GreaterThan(0.95));
    }

    [Test]
    public void A_user_60_dB_below_another_is_found([Values(4, 48)] int elements, [Values(5, 60)] double weakSnrDb, [Values] bool countIsGiven)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUserPowersDb(60, 0).WithSnapshots(200)
            .WithMinimumCosineSeparation(2.0 / elements).WithSnrDb(weakSnrDb);
        Trial trial = Trial.Of(scene, countIsGiven ? 2 : UserCount.Between(0, 3), 30);
        Assert.That((trial.RightCounts, trial.PoorFits), Is.EqualTo((1.0, 0.0)));
        Assert.That(trial.RmseDegrees, Is.LessThan(0.6));
    }

    [TestCase("plane", 200, 40)]
    [TestCase("circle", 2000, 33)]
    public void No_user_is_split_in_two_in_a_long_and_clear_capture(string array, int snapshots, double snrDb)
    {
        CaptureSimulator scene = CaptureSimulator.For(Scenes.Array(array)).WithSnapshots(snapshots).WithSnrDb(snrDb).WithMinimumCosineSeparation(0.15);
        Assert.That(Trial.Of(scene, UserCount.Between(0, 5), 200).RightCounts, Is.EqualTo(1));
    }

    [Test]
    public void Rounding_beside_a_close_pair_is_not_taken_for_a_source([Values(8, 24)] int elements, [Values(35, 50)] double snrDb)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithSnrDb(snrDb)
            .WithDirections(Direction.FromDegrees(-20), Direction.FromDegrees(30), Direction.FromDegrees(30 + (6.0 / elements)));
        Trial trial = Trial.Of(scene, 3, 200);
        double bound = CramerRaoBound.RootMeanSquare(scene.Array, scene.Simulate(1)).Degrees;
        Assert.That(trial.ShareWith(Doubts.SourceLeftOver), Is.LessThan(0.01));
        Assert.That(trial.RmseDegrees / bound, Is.LessThan(1.5));
    }

    /// <summary>Either method is unlucky now and then near its limits, so a kind of scene is one size, length and gap, drawn many times.</summary>
    [Test]
    public void No_kind_of_scene_is_lost_that_MUSIC_gets_right() => Seeded.Check(
        Gen.Select(LogUniform(3, 64), LogUniform(1, 10_000), Gen.Int[1, 4], Gen.Double[-5, 60], Gen.Double[0, 60], Gen.Int),
        120,
        kind =>
        {
            (int elements, int snapshots, int wanted, double weakestDb, double gapDb, int seed) = kind;
            int users = Math.Min(wanted, Math.Min(elements - 1, snapshots));
            var array = AntennaArray.UniformLinear(elements);
            IChannelEstimator ours = new MaximumLikelihoodEstimator(array, users), music = ClassicalEstimator.For(array).WithUsers(users).Music();
            SimulatedCapture[] truths = [.. CaptureSimulator.For(array).WithUserPowersDb(Enumerable.Range(0, users).Select(k => gapDb * k / Math.Max(1, users - 1)))
                .WithSnapshots(snapshots).WithSnrDb(weakestDb).WithSeed(seed).Simulate(snapshots * elements > 50_000 ? 3 : 8)];
            int lost = truths.Count(truth => IsRight(music, truth, 0.5) && !IsRight(ours, truth, 1));
            Assert.That(lost, Is.LessThanOrEqualTo(truths.Length / 8), kind.ToString());
        });

    private static Gen<int> LogUniform(int least, int most) => Gen.Double[Math.Log(least), Math.Log(most)].Select(log => (int)Math.Round(Math.Exp(log)));

    private static bool IsRight(IChannelEstimator estimator, SimulatedCapture truth, double degrees) =>
        estimator.Estimate(truth.Capture).Directions() is var found && found.Length == truth.Directions.Count
        && found.Zip(truth.Directions).All(pair => pair.First.AngleTo(pair.Second).Degrees < degrees);
}
