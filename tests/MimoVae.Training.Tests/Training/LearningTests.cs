using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

public sealed class LearningTests
{
    private static readonly SimulatedCapture[] s_unseen = Small.Scene.Unseen();

    [Test]
    public void The_networks_end_better_than_their_pseudo_labels_and_refinement_reaches_the_bound()
    {
        double labels = Small.Brief.ComputePseudoLabels(s_unseen.Unlabelled()).Errors(s_unseen).Rms();

        Assert.That(Small.Trained.CreateEstimator(refine: false).Errors(s_unseen).Rms(), Is.LessThan(0.6 * labels));
        Assert.That(Small.Trained.CreateEstimator().Errors(s_unseen).Rms(), Is.LessThan(1.3 * CramerRaoBound.RootMeanSquare(Small.Array, s_unseen).Degrees));
        Assert.That(Small.Trained.History[^1].ValidationLoss, Is.Negative);
        Assert.That(Small.Trained.Warnings, Is.Empty);
    }

    [Test]
    public void A_planar_array_learns_both_cosines()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.Rectangular(4, 4)).WithUsers(2).WithMinimumSeparation(Angle.FromDegrees(25)).WithSnrDb(10);

        VaeModel model = VaeTrainer.For(scene.Array).WithUsers(2).WithBatchSize(16).WithEpochs(5, 4).Train(scene.Draw(500));

        Assert.That(model.CreateEstimator(refine: false).Errors(scene.Unseen(100)).Median(), Is.LessThan(2.5));
    }

    [Test]
    public void A_varying_number_of_users_is_counted_by_both_estimators()
    {
        var users = UserCount.Between(0, 3);
        CaptureSimulator scene = Small.Scene.WithUsers(users).WithSnapshots(30).WithMinimumSeparation(Angle.FromDegrees(12));
        SimulatedCapture[] truths = scene.Unseen(100);

        VaeModel model = VaeTrainer.For(Small.Array).WithUsers(users).WithBatchSize(16).WithEpochs(4, 2).Train(scene.Draw(600));

        using var batched = new TorchEstimator(model);
        foreach (IReadOnlyList<ChannelEstimate> estimates in new[] { model.CreateEstimator().EstimateAll(truths.Unlabelled()), batched.EstimateAll(truths.Unlabelled()) })
        {
            Assert.That(estimates.Zip(truths).Count(pair => pair.First.Users.Count == pair.Second.Directions.Count), Is.GreaterThanOrEqualTo(96));
        }

        using var batchedAlone = new TorchEstimator(model, refine: false);
        foreach (IChannelEstimator alone in new IChannelEstimator[] { model.CreateEstimator(refine: false), batchedAlone })
        {
            IEnumerable<bool> isEmpty = alone.EstimateAll(truths.Unlabelled()).Select(estimate => estimate.Users.Count == 0);
            Assert.That(isEmpty, Is.EqualTo(truths.Select(truth => truth.Directions.Count == 0)).And.Contains(true));
        }
    }

    [TestCase(4, 1, 1)]
    [TestCase(8, 2, 1)]
    [TestCase(256, 3, 5)]
    [TestCase(6, 5, 200)]
    public void Extreme_shapes_train(int elements, int users, int snapshots)
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users).WithSnapshots(snapshots).WithSnrDb(30);

        VaeModel model = VaeTrainer.For(scene.Array).WithUsers(users).WithBatchSize(10).WithEpochs(3, 1).Train(scene.Draw(60));

        Assert.That(model.History[2].TrainingLoss, Is.LessThan(model.History[0].TrainingLoss));
        Assert.That(model.CreateEstimator().Estimate(scene.Unseen(1)[0].Capture).Users, Has.Count.EqualTo(users));
    }

    [Test]
    public void Noise_free_captures_of_mixed_lengths_train()
    {
        CaptureSimulator scene = Small.Scene.WithSnrDb(double.PositiveInfinity);
        Capture[] captures = [.. scene.WithSnapshots(3).Draw(100), .. scene.WithSeed(2).WithSnapshots(50).Draw(100)];

        VaeModel model = Small.Brief.WithEpochs(8, 1).Train(captures);

        Assert.That(model.History[7].ValidationLoss, Is.LessThan(0.9 * model.History[0].ValidationLoss));
        Assert.That(() => Small.BriefPaper.Train(captures), Throws.ArgumentException.With.Message.Contains("differ in their number of snapshots"));
    }

    [Test]
    public void The_prior_is_learned_unless_it_is_given()
    {
        Capture[] captures = Small.Scene.WithChannel(users => ChannelPrior.Correlated(users, 0.8)).Draw(300);
        var given = ChannelPrior.Rician(2);

        var learned = Small.Brief.Train(captures).Prior.Covariance;

        Assert.That((learned[0, 1] / learned[0, 0]).Real, Is.EqualTo(0.8).Within(0.08));
        Assert.That(Small.Brief.WithPrior(given).Train(captures).Prior.Mean, Is.EqualTo(given.Mean));
    }

    [Test]
    public void Fine_tuning_carries_a_model_to_another_array_and_number_of_users()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(12)).WithUsers(3).WithMinimumSeparation(Angle.FromDegrees(6)).WithSnrDb(10);
        VaeTrainer trainer = VaeTrainer.For(scene.Array).WithUsers(3);

        VaeModel tuned = trainer.WithStartingModel(Small.Trained).WithEpochs(elbo: 20).Train(scene.Draw(60)), fresh = trainer.WithEpochs(10, 10).Train(scene.Draw(60));

        Assert.That(tuned.History.Select(epoch => epoch.Phase), Has.All.EqualTo(TrainingPhase.Elbo));
        Assert.That(tuned.CreateEstimator(refine: false).Errors(scene.Unseen()).Median(), Is.LessThan(0.5 * fresh.CreateEstimator(refine: false).Errors(scene.Unseen()).Median()));
    }

    [Test]
    public void Fine_tuning_that_goes_wrong_returns_the_starting_weights()
    {
        VaeModel tuned = VaeTrainer.For(Small.Array).WithStartingModel(Small.Trained).WithLearningRate(3).WithEpochs(elbo: 2).Train(Small.Captures);

        Assert.That(tuned.Tensors["aoa.stem.weight"].Values, Is.EqualTo(Small.Trained.Tensors["aoa.stem.weight"].Values));
    }

    [Test]
    public void Self_calibration_is_stored_in_the_model_and_removes_the_faults()
    {
        AntennaArray faulty = Small.Array.WithCalibration(ArrayCalibration.Random(8, 1, Angle.FromDegrees(40), seed: 4));
        CaptureSimulator scene = CaptureSimulator.For(faulty).WithUsers(2).WithMinimumSeparation(Angle.FromDegrees(10)).WithSnrDb(10);
        Capture reference = scene.WithDirections(Direction.Boresight).WithSnrDb(20).Draw(1)[0];

        VaeModel calibrated = Small.Brief.WithSelfCalibration(new() { Reference = reference }).Train(scene.Draw(220)), ignorant = Small.Brief.Train(scene.Draw(220));

        Assert.That(calibrated.CreateEstimator().Errors(scene.Unseen()).Median(), Is.LessThan(0.2));
        Assert.That(ignorant.CreateEstimator().Errors(scene.Unseen()).Median(), Is.GreaterThan(0.5));
    }

    [Test]
    public void An_easy_problem_ends_once_a_search_can_do_little_better()
    {
        VaeModel model = VaeTrainer.For(Small.Array).WithUsers(1).WithEpochs(8, 40).Train(Small.Scene.WithUsers(1).Draw(1000));

        Assert.That(model.History, Has.Count.LessThan(30));
        Assert.That(model.History[^1].ValidationLoss, Is.LessThan(3e-4));
    }

    [Test]
    public void A_problem_that_stops_improving_ends_early()
    {
        VaeModel model = VaeTrainer.For(Small.Array).WithStartingModel(Small.Trained).WithLearningRate(1e-9).WithEpochs(elbo: 1000).Train(Small.Captures);

        Assert.That(model.History, Has.Count.LessThan(100));
    }
}
