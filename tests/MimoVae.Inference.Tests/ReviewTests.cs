using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

/// <summary>The second look at its limits: few snapshots, few elements, high SNR, and more sources than users.</summary>
internal sealed class ReviewTests
{
    private static readonly UserCount s_upToThree = UserCount.Between(0, 3);

    [Test]
    public void Strong_users_in_one_snapshot_do_not_vanish([Values(12, 32)] int elements, [Values(-30, -15)] double errorsDb)
    {
        CaptureSimulator scene = Scene(elements, users: 3).WithSnapshots(1).WithSnrDb(40).WithResponseErrorsDb(errorsDb);
        var estimator = new MaximumLikelihoodEstimator(scene.Array, s_upToThree);
        var withoutReview = new Workspace(estimator.Pipeline.Plan, Kernels.BestWidth);
        int vanished = scene.WithInterferer(Direction.FromDegrees(75), 0).Captures(200).Count(capture =>
        {
            Problem problem = withoutReview.Observe(capture.Samples);
            bool hadUsers = withoutReview.Solve(problem, withoutReview.FindStart(problem)).Answer.Count > 0;
            ChannelEstimate estimate = estimator.Estimate(capture);
            return hadUsers && estimate is { Users.Count: 0, Status: FitStatus.Fits, Doubts: Doubts.None };
        });
        Assert.That(vanished, Is.Zero);
    }

    [Test]
    public void A_strong_user_does_not_hide_a_DC_offset([Values(4, 16)] int elements)
    {
        CaptureSimulator scene = Scene(elements, users: 1).WithSector(Sector.FromDegrees(30, 50)).WithSnapshots(100).WithSnrDb(30);
        Complex offset = Math.Pow(10, -25 / 20.0);
        Trial trial = Trial.Of(scene.WithDcOffsets(Enumerable.Repeat(offset, elements)), s_upToThree, 100);
        Assert.That(trial.ShareWith(Doubts.DcOffset), Is.GreaterThan(0.97));
        Assert.That(trial.WrongCountsThatFit, Is.LessThan(0.03));
    }

    [Test]
    public void Unequal_DC_offsets_are_named_whichever_fit_wins([Values(3, 4)] int elements, [Values] bool countIsGiven)
    {
        IEnumerable<Complex> offsets = Enumerable.Range(0, elements).Select(n => Complex.FromPolarCoordinates(0.1, 1.3 * n * n));
        CaptureSimulator scene = Scene(elements, users: 1).WithSnapshots(200).WithSnrDb(30).WithDcOffsets(offsets);
        Trial trial = Trial.Of(scene, countIsGiven ? 1 : UserCount.Between(0, 2), 100);
        Assert.That(trial.WrongCountsThatFit, Is.LessThan(0.02));
        Assert.That(trial.ShareWith(Doubts.DcOffset), Is.GreaterThan(0.97));
    }

    [Test]
    public void The_noise_is_measured_with_no_snapshot_to_spare([Values(1, 2)] int users)
    {
        CaptureSimulator scene = Scene(16, users).WithSnapshots(users).WithSnrDb(20).WithResponseErrorsDb(-15);
        var estimator = new MaximumLikelihoodEstimator(scene.Array, users);
        double least = scene.WithDeadElement(3).Captures(200).Min(capture => estimator.Estimate(capture).NoiseVariance.Value);
        Assert.That(least, Is.GreaterThan(0.002), "The true variance is 0.01.");
    }

    [Test]
    public void Coherent_users_are_kept_in_a_long_and_clear_capture([Values(4, 5)] int elements, [Values(25, 35)] double lossDb)
    {
        CaptureSimulator scene = Scene(elements, users: 1).WithMultipath(2, lossDb).WithSnapshots(1000).WithSnrDb(40);
        Assert.That(Trial.Of(scene, s_upToThree, 100).RightCounts, Is.GreaterThan(0.95));
    }

    [Test]
    public void A_dead_element_that_cannot_be_spared_spoils_the_fit([Values(2, 3, 4)] int elements)
    {
        CaptureSimulator scene = Scene(elements, users: elements - 1).WithMinimumCosineSeparation(0.3).WithSnapshots(100);
        Trial trial = Trial.Of(scene.WithDeadElement(1), elements - 1, 50);
        Assert.That(trial.ShareWith(Doubts.FaultyElement), Is.EqualTo(1));
        Assert.That(trial.PoorFits, Is.EqualTo(1));
    }

    [Test]
    public void A_silent_element_is_left_out_before_a_weak_one()
    {
        CaptureSimulator scene = Scene(5, users: 3).WithSnapshots(200).WithSnrDb(30).WithWeakElement(0, 25).WithDeadElement(4);
        var workspace = new Workspace(new MaximumLikelihoodEstimator(scene.Array, 3).Pipeline.Plan, Kernels.BestWidth);
        foreach (Capture capture in scene.Captures(10))
        {
            Problem problem = workspace.Observe(capture.Samples);
            workspace.Review(capture.Samples, problem, workspace.Solve(problem, workspace.FindStart(problem)));
            Assert.That(problem.Capture.Weights.IsLive(4), Is.False);
        }
    }

    [Test]
    public void A_sample_that_rounds_to_zero_is_no_dead_element()
    {
        CaptureSimulator scene = Scene(16, users: 1).WithSnapshots(1).WithSnrDb(5);
        var estimator = new MaximumLikelihoodEstimator(scene.Array, 1);
        IEnumerable<Complex32[]> rounded = scene.Captures(200)
            .Select(capture => capture.Samples.ToArray().Select(x => new Complex32(MathF.Round(x.Real), MathF.Round(x.Imaginary))).ToArray())
            .Where(samples => samples.Any(sample => !sample.IsZero()));
        double share = rounded.Average(samples => estimator.Estimate(samples, new Direction[1]).Doubts.HasFlag(Doubts.FaultyElement) ? 1 : 0);
        Assert.That(share, Is.LessThan(0.02));
    }

    [Test]
    public void A_dead_element_costs_no_user_in_a_short_capture([Values(2, 4)] int snapshots)
    {
        CaptureSimulator scene = Scene(12, users: 5).WithMinimumCosineSeparation(0.1).WithSnapshots(snapshots).WithSnrDb(30);
        Pipeline pipeline = new MaximumLikelihoodEstimator(scene.Array, 5).Pipeline;
        int lost = scene.WithDeadElement(5).Simulate(100).Count(truth =>
        {
            Direction[] found = pipeline.Estimate(truth.Capture, start: truth.Directions).Directions();
            return found.Zip(truth.Directions, (one, other) => one.AngleTo(other).Degrees).Max() > 5;
        });
        Assert.That(lost, Is.Zero);
    }

    [Test]
    public void A_user_beyond_the_most_is_left_over_on_an_imperfect_array([Values(8, 16)] int elements, [Values] bool countIsGiven)
    {
        CaptureSimulator scene = Scene(elements, users: 2).WithUserPowersDb(0, -20).WithSnapshots(200).WithResponseErrorsDb(-10);
        Trial trial = Trial.Of(scene, countIsGiven ? 1 : UserCount.Between(0, 1), 100);
        Assert.That(trial.ShareWith(Doubts.SourceLeftOver), Is.GreaterThan(0.9));
        Assert.That(trial.PoorFits, Is.EqualTo(countIsGiven ? 0 : 1).Within(0.1));
    }

    [TestCase(8, 200, -8)]
    [TestCase(8, 1000, -12)]
    public void Several_faint_users_are_not_taken_for_coloured_noise(int elements, int snapshots, double snrDb)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(4).WithSnapshots(snapshots).WithSnrDb(snrDb)
            .WithMinimumCosineSeparation(0.15);
        Assert.That(Trial.Of(scene, UserCount.Between(0, 6), 200).RightCounts, Is.GreaterThan(0.95));
    }

    [Test]
    public void Many_coherent_users_are_not_taken_for_one_with_a_huge_response_error()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(8)).WithPrior(ChannelPrior.Coherent(4)).WithSnapshots(200).WithSnrDb(10)
            .WithMinimumCosineSeparation(0.15);
        Assert.That(Trial.Of(scene, UserCount.Between(0, 6), 400).RightCounts, Is.GreaterThan(0.97));
    }

    /// <summary>Their covariance has a component that is too weak for single precision, though no user is.</summary>
    [Test]
    public void Close_users_in_a_clear_capture_stay_within_twice_the_bound()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(12)).WithUsers(4).WithSector(Sector.FromDegrees(10, 50)).WithSnrDb(50);
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(scene.Array, 4), scene, 300), Is.LessThan(2));
    }

    [Test]
    public void Coherent_users_with_next_to_no_noise_keep_their_directions()
    {
        CaptureSimulator scene = Scene(elements: 8, users: 2).WithPrior(ChannelPrior.Coherent(2)).WithSnapshots(200).WithSnrDb(80);
        Assert.That(Trial.Of(scene, 2, 400).RmseDegrees, Is.LessThan(1e-3));
    }

    /// <summary>Users about a beam apart or more, at 10 dB.</summary>
    private static CaptureSimulator Scene(int elements, int users) =>
        CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users).WithMinimumCosineSeparation(1.6 / elements).WithSnrDb(10);
}
