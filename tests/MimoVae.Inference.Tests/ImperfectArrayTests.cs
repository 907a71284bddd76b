using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>Each fault of a receiver, simulated, on an estimator that is not told of it.</summary>
internal sealed class ImperfectArrayTests
{
    private static readonly UserCount s_upToThree = UserCount.Between(0, 3);

    [Test]
    public void Response_errors_widen_the_intervals_and_add_no_users([Values(4, 8, 32)] int elements, [Values(-30, -20, -10)] double errorsDb)
    {
        Trial trial = Trial.Of(Scene(elements, users: elements == 4 ? 1 : 2).WithResponseErrorsDb(errorsDb), s_upToThree, 800);
        Assert.That(trial.IntervalsThatHold, Is.InRange(0.92, 0.98));
        Assert.That(trial.RightCounts, Is.GreaterThan(0.95));
        Assert.That(trial.PoorFits, Is.LessThan(0.03));
    }

    [Test]
    public void A_trained_model_expects_an_imperfect_array_too()
    {
        Trial trial = Trial.Of(Scenes.TrainedModel.CreateEstimator(), Scenes.Standard.WithSnrDb(10).WithResponseErrorsDb(-15), 400);
        Assert.That(trial.IntervalsThatHold, Is.InRange(0.92, 0.98));
        Assert.That(trial.ShareWith(Doubts.ArrayMismatch), Is.GreaterThan(0.99));
    }

    [TestCase(4, 2048, 3)]
    [TestCase(8, 1000, 6)]
    [TestCase(32, 200, 6)]
    public void Unequal_noise_is_not_counted(int elements, int snapshots, double spreadDb)
    {
        Trial trial = Trial.Of(Scene(elements, 1).WithSnapshots(snapshots).WithNoiseSpreadDb(spreadDb), s_upToThree, 60);
        Assert.That((trial.RightCounts, trial.PoorFits), Is.EqualTo((1.0, 0.0)).Within(0.04));
    }

    [TestCase(Accuracy.FaultyReceiver.Faults.UnevenNoise)]
    [TestCase(Accuracy.FaultyReceiver.Faults.Offsets)]
    public void A_stray_as_strong_as_a_user_does_not_take_its_place(Accuracy.FaultyReceiver.Faults fault)
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3);
        int lost = new Accuracy.FaultyReceiver(Scenes.Line, 3, fault, seed: 2024).Simulate(3000, seed: 2024).Count(truth =>
            estimator.Estimate(truth.Capture).Directions().Zip(truth.Directions).Any(pair => pair.First.AngleTo(pair.Second).Degrees > 5));
        Assert.That(lost, Is.LessThanOrEqualTo(fault == Accuracy.FaultyReceiver.Faults.Offsets ? 5 : 0));
    }

    [Test]
    public void A_dead_element_is_left_out([Values(5, 20)] int elements, [Values] bool hearsNoise)
    {
        CaptureSimulator scene = Scene(elements, 1).WithSnapshots(100);
        Trial trial = Trial.Of(hearsNoise ? scene.WithWeakElement(2, 40) : scene.WithDeadElement(2), s_upToThree, 100);
        Assert.That((trial.RightCounts, trial.ShareWith(Doubts.FaultyElement), trial.PoorFits), Is.EqualTo((1.0, 1.0, 0.0)).Within(0.02));
        Assert.That(trial.RmseDegrees, Is.LessThan(1.3 * Trial.Of(scene, 1, 100).RmseDegrees));
    }

    [Test]
    public void A_null_between_coherent_paths_is_no_dead_element([Values(4, 12)] int elements)
    {
        Trial trial = Trial.Of(Scene(elements, 1).WithMultipath(2, reflectionLossDb: 0).WithSnrDb(20), s_upToThree, 150);
        Assert.That((trial.RightCounts, trial.ShareWith(Doubts.FaultyElement)), Is.EqualTo((1.0, 0.0)).Within(0.03));
    }

    [Test]
    public void Coherent_paths_are_found_on_an_imperfect_array([Values] bool countIsGiven)
    {
        Trial trial = Trial.Of(Scene(32, 2).WithMultipath(2).WithResponseErrorsDb(-20), countIsGiven ? 4 : UserCount.Between(0, 6), 100);
        Assert.That((trial.RightCounts, trial.PoorFits), Is.EqualTo((1.0, 0.0)).Within(0.02));
        Assert.That(trial.RmseDegrees, Is.LessThan(0.1));
    }

    [Test]
    public void An_IQ_image_is_named_and_set_aside([Values(6, 16)] int elements, [Values] bool countIsGiven)
    {
        CaptureSimulator scene = Scene(elements, 1).WithSector(Sector.FromDegrees(15, 50)).WithSnapshots(300).WithSnrDb(20);
        Trial trial = Trial.Of(scene.WithIqImbalance(0.8, Angle.FromDegrees(4)), countIsGiven ? 1 : s_upToThree, 50);
        Assert.That((trial.RightCounts, trial.ShareWith(Doubts.IqImage), trial.PoorFits), Is.EqualTo((1.0, 1.0, 0.0)).Within(0.02));
    }

    [Test]
    public void A_weak_user_at_the_mirror_angle_is_no_image()
    {
        CaptureSimulator scene = Scene(8, 2).WithDirections(Direction.FromDegrees(-25), Direction.FromDegrees(25)).WithUserPowersDb(0, 20);
        Trial trial = Trial.Of(scene, s_upToThree, 100);
        Assert.That((trial.RightCounts, trial.ShareWith(Doubts.IqImage)), Is.EqualTo((1.0, 0.0)));
    }

    [Test]
    public void DC_offsets_never_pass_for_a_user_that_fits([Values(4, 16)] int elements, [Values(0, 1.3)] double phaseStep)
    {
        IEnumerable<Complex> offsets = Enumerable.Range(0, elements).Select(n => Complex.FromPolarCoordinates(1, phaseStep * n * n));
        Trial trial = Trial.Of(Scene(elements, 1).WithSector(Sector.FromDegrees(20, 50)).WithSnapshots(200).WithDcOffsets(offsets), s_upToThree, 50);
        Assert.That((trial.WrongCountsThatFit, trial.ShareWith(Doubts.DcOffset)), Is.EqualTo((0.0, 1.0)).Within(0.02));
    }

    [Test]
    public void Users_with_a_mean_are_no_offset() =>
        Assert.That(Trial.Of(Scene(8, 2).WithChannel(users => ChannelPrior.Rician(users)), s_upToThree, 200).ShareWith(Doubts.DcOffset), Is.Zero);

    [Test]
    public void Correlated_snapshots_count_for_fewer([Values(4, 12)] int elements, [Values(0.05, 0.25)] double band)
    {
        CaptureSimulator scene = Scene(elements, 1).WithUsers(UserCount.Between(0, 1)).WithSnapshots(1024).WithNoiseBandwidth(band).WithSignalBandwidth(band);
        Trial trial = Trial.Of(scene, s_upToThree, 200);
        Assert.That(trial.RightCounts, Is.GreaterThan(0.97));
        Assert.That(trial.IntervalsThatHold, Is.InRange(0.88, 0.995));
    }

    [Test]
    public void A_source_outside_the_sector_costs_no_user([Values(5, 32)] int elements, [Values(-80, 72)] double degrees, [Values] bool countIsGiven)
    {
        CaptureSimulator scene = Scene(elements, 1).WithSector(Sector.FromDegrees(-30, 30));
        Trial trial = Trial.Of(scene.WithInterferer(Direction.FromDegrees(degrees), 20), countIsGiven ? 1 : s_upToThree, 100);
        Assert.That((trial.RightCounts, trial.ShareWith(Doubts.SourceOutsideSector), trial.PoorFits), Is.EqualTo((1.0, 1.0, 0.0)).Within(0.03));
        Assert.That(trial.RmseDegrees, Is.LessThan(1.5 * Trial.Of(scene, 1, 100).RmseDegrees));
    }

    [Test]
    public void A_plane_sets_an_outside_source_aside_and_gives_the_users_gains()
    {
        var array = AntennaArray.Rectangular(5, 4);
        var estimator = new MaximumLikelihoodEstimator(array, 2);
        CaptureSimulator scene = CaptureSimulator.For(array).WithDirections(Direction.FromDegrees(-20, 10), Direction.FromDegrees(15, -30)).WithSnrDb(20);
        foreach (SimulatedCapture truth in scene.WithInterferer(Direction.FromDegrees(-78, 5), 15).Simulate(20))
        {
            ChannelEstimate estimate = estimator.Estimate(truth.Capture);
            Assert.That(estimate.Doubts.HasFlag(Doubts.SourceOutsideSector) && estimate.Status == FitStatus.Fits);
            Assert.That((estimate.Gains() - truth.Gains).FrobeniusNorm(), Is.LessThan(0.05 * truth.Gains.FrobeniusNorm()));
        }
    }

    [TestCase(60, false)]
    [TestCase(66, true)]
    [TestCase(-85, true)]
    public void An_answer_pinned_to_the_edge_says_so(double degrees, bool isPoor)
    {
        Trial trial = Trial.Of(Scene(8, 1).WithDirections(Direction.FromDegrees(degrees)), 1, 200);
        Assert.That(trial.ShareWith(Doubts.AtSectorEdge), isPoor ? Is.EqualTo(1) : Is.InRange(0.35, 0.65));
        Assert.That(trial.PoorFits, Is.EqualTo(isPoor ? 1 : 0).Within(0.02));
    }

    [Test]
    public void A_spacing_in_metres_is_doubted([Values(4, 10)] int elements)
    {
        var inMetres = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(elements, 0.06), 1);
        Trial trial = Trial.Of(inMetres, Scene(elements, 1).WithSector(Sector.FromDegrees(12, 35)), 40);
        Assert.That((trial.ShareWith(Doubts.ImpossibleDirection), trial.PoorFits), Is.EqualTo((1.0, 1.0)).Within(0.03));
    }

    [Test]
    public void An_array_with_arbitrary_phases_is_a_poor_fit() =>
        Assert.That(Trial.Of(new MaximumLikelihoodEstimator(Scenes.Line, 1), CaptureSimulator.For(Scenes.Faulty(Scenes.Line, 300)).WithUsers(1), 50).PoorFits, Is.EqualTo(1));

    [Test]
    public void A_second_look_allocates_nothing()
    {
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(12), s_upToThree);
        CaptureSimulator scene = Scene(12, 2).WithSnapshots(200);
        CaptureSimulator[] faults =
        [
            scene.WithResponseErrorsDb(-10).WithNoiseSpreadDb(4), scene.WithDeadElement(3), scene.WithIqImbalance(1), scene.WithSnrDb(90),
            scene.WithNoiseBandwidth(0.1).WithSignalBandwidth(0.1), scene.WithInterferer(Direction.FromDegrees(80), 10),
        ];
        Capture[] captures = [.. faults.SelectMany(faulty => faulty.Captures(5))];
        var directions = new Direction[3];
        var gains = new Complex32[600];
        Assert.That(AllocatedByAPass(), Is.Positive);
        Assert.That(AllocatedByAPass(), Is.Zero);

        long AllocatedByAPass()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (Capture capture in captures)
            {
                estimator.Estimate(capture.Samples, directions, gains);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    /// <summary>Users at least a beam apart, at 10 dB.</summary>
    private static CaptureSimulator Scene(int elements, int users) =>
        CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users).WithMinimumCosineSeparation(2.0 / elements).WithSnrDb(10);
}
