using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

internal sealed class CovarianceTests
{
    [Test]
    public void A_covariance_gives_the_answer_of_its_capture([Values(2, 40, 500)] int snapshots, [Values(1e-60, 1, 1e60)] double scale, [Values] bool trained)
    {
        ElboEstimator estimator = trained ? Scenes.TrainedModel.CreateEstimator() : new MaximumLikelihoodEstimator(Scenes.Line, UserCount.Between(0, 4));
        foreach (Capture capture in Scenes.Standard.WithSnapshots(snapshots).WithSnrDb(15).WithMinimumCosineSeparation(0.1).Captures(5))
        {
            ChannelEstimate expected = estimator.Estimate(capture), actual = estimator.Estimate(CovarianceOf(capture) * scale, snapshots);
            Assert.That(actual.Users.Select(user => user.Direction.Ux), Is.EqualTo(expected.Users.Select(user => user.Direction.Ux)).Within(1e-5));
            Assert.That(actual.Users.Select(user => user.AzimuthStandardError.Value.Degrees), Is.EqualTo(expected.Users.Select(user => user.AzimuthStandardError.Value.Degrees)).Within(1).Percent);
            Assert.That(actual.NoiseVariance / scale, Is.EqualTo(expected.NoiseVariance).Within(1).Percent);
            Assert.That(actual.Users.All(user => user.Gains.IsEmpty));
        }
    }

    [Test]
    public void A_prior_with_a_mean_does_without_the_mean_snapshot()
    {
        var estimator = new MaximumLikelihoodEstimator(Scenes.Line, 3, prior: ChannelPrior.Rician(3, 5));
        IEnumerable<SimulatedCapture> truths = Scenes.Standard.WithPrior(ChannelPrior.Rician(3, 5)).WithMinimumCosineSeparation(0.06).Simulate(100);
        var trial = new Trial(truths.Select(truth => (estimator.Estimate(CovarianceOf(truth.Capture), 40), truth.Directions)));
        Assert.That(trial.RmseDegrees, Is.LessThan(0.08));
    }

    [Test]
    public void A_prior_with_a_mean_helps_a_covariance_by_its_second_moment([Values(-10, 0)] double snrDb)
    {
        ChannelPrior prior = ChannelPrior.Rician(3, 5);
        CaptureSimulator scene = Scenes.Standard.WithPrior(prior).WithMinimumCosineSeparation(0.02).WithSnrDb(snrDb);
        SimulatedCapture[] truths = [.. scene.Simulate(200)];
        Trial informed = Run(new MaximumLikelihoodEstimator(Scenes.Line, 3, prior: prior));
        Trial uninformed = Run(new MaximumLikelihoodEstimator(Scenes.Line, 3));
        Assert.That(informed.RmseDegrees, Is.LessThan(0.9 * uninformed.RmseDegrees));

        Trial Run(ElboEstimator estimator) =>
            new(truths.Select(truth => (estimator.Estimate(CovarianceOf(truth.Capture), 40), truth.Directions)));
    }

    [Test]
    public void A_matrix_that_is_no_covariance_is_named()
    {
        var estimator = new MaximumLikelihoodEstimator(AntennaArray.UniformLinear(4), 1);
        Assert.That(() => estimator.Estimate(Matrix<Complex>.Build.Random(4, 10, seed: 1), 10), Throws.ArgumentException.With.Message.Contains("is 4×4; got 4×10"));
        Assert.That(() => estimator.Estimate(Matrix<Complex>.Build.Random(4, 4, seed: 1), 10), Throws.ArgumentException.With.Message.Contains("Hermitian"));
        Assert.That(() => estimator.Estimate(Matrix<Complex>.Build.Dense(4, 4), 10), Throws.ArgumentException.With.Message.Contains("all zeros"));
    }

    private static Matrix<Complex> CovarianceOf(Capture capture) => capture.ToMatrix().ConjugateTransposeAndMultiply(capture.ToMatrix()) / capture.Snapshots;
}
