using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training.Tests;

/// <summary>A new response or noise reaches the simulator, the bound, the estimator and the trainer with no change to any of them.</summary>
internal sealed class ExtensionTests
{
    [TestCase("element pattern")]
    [TestCase("coloured noise")]
    public void The_estimators_reach_the_bound_only_when_they_are_told(string kind)
    {
        AntennaArray real = kind == "element pattern" ? PatternResponse.On(Small.Array) : ConformanceTests.WithColouredNoise(Small.Array);
        CaptureSimulator scene = CaptureSimulator.For(real).WithUsers(2).WithMinimumCosineSeparation(0.3).WithSnrDb(10);
        SimulatedCapture[] truths = scene.Unseen(500);
        double bound = CramerRaoBound.RootMeanSquare(real, truths).Degrees;

        VaeModel model = VaeTrainer.For(real).WithUsers(2).WithEpochs(4, 6).Train(scene.Draw(1000));

        Assert.That(new MaximumLikelihoodEstimator(real, 2).Errors(truths).Rms() / bound, Is.InRange(0.9, 1.1));
        Assert.That(model.CreateEstimator().Errors(truths).Rms() / bound, Is.InRange(0.9, 1.1));
        Assert.That(model.CreateEstimator(refine: false).Errors(truths).Median(), Is.LessThan(2), "a seventh of a beam");
        Assert.That(new MaximumLikelihoodEstimator(Small.Array, 2).Errors(truths).Rms() / bound, Is.GreaterThan(1.3));
    }
}
