using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Training.Tests;

public sealed class FailureTests
{
    private static readonly Capture s_zeros = new(8, 12, new Complex32[96]);

    [Test]
    public void Noise_alone_or_zeros_are_an_error()
    {
        Assert.That(() => Small.Brief.Train(Small.Scene.WithSnrDb(-100).Draw(1000)), Throws.TypeOf<TrainingException>().With.Message.Contains("nothing to learn"));
        Assert.That(() => Small.Brief.Train(Enumerable.Repeat(s_zeros, 50)), Throws.TypeOf<TrainingException>().With.Message.Contains("all zeros"));
    }

    [Test]
    public void Divergence_is_an_error() =>
        Assert.That(() => Small.Brief.WithLearningRate(1e12).Train(Small.Captures), Throws.TypeOf<TrainingException>().With.Message.Contains("Lower the learning rate"));

    [Test]
    public void A_useless_model_carries_a_warning()
    {
        Assert.That(Small.Brief.WithLearningRate(1e-9).Train(Small.Captures).Warnings, Has.Some.Contains("The AoA path explains"));
        Assert.That(Small.BriefPaper.Train(Small.Captures).Warnings, Has.Some.Contains("The channel path is far"));
    }

    [Test]
    public void Doubtful_captures_give_warnings()
    {
        Assert.That(Warnings([s_zeros, .. Small.Captures]), Has.Some.Contains("1 of the 221 captures are all zeros"));
        Assert.That(Warnings(Small.Captures[..40]), Has.Some.Contains("Only 40 captures"));
        Assert.That(Warnings([.. Small.Captures, .. Small.Scene.WithSnrDb(-100).Draw(200)]), Has.Some.Contains("stands out from noise"));
        Assert.That(Warnings(Small.Scene.WithUsers(4).WithSnapshots(40).Draw(100)), Has.Some.Contains("Check the number of users"));
        Assert.That(Warnings(Small.Scene.WithDirections(Direction.FromDegrees(-20), Direction.FromDegrees(30)).Draw(100)), Has.Some.Contains("hardly move"));
        Assert.That(Small.Brief.WithNoiseVariance(10).Train(Small.Captures).Warnings, Has.Some.Contains("times the given one"));
        Assert.That(Small.Brief.WithNoiseVariance(0.1).Train(Small.Captures).Warnings, Has.None.Contains("times the given one"));

        static IReadOnlyList<string> Warnings(Capture[] captures) => Small.Brief.Train(captures).Warnings;
    }

    [Test]
    public void All_contradictions_are_reported_at_once_before_a_capture_is_read()
    {
        VaeTrainer trainer = VaeTrainer.For(Small.Array).WithUsers(8).WithPrior(ChannelPrior.Rayleigh(2)).WithPreset(TrainingPreset.Paper).WithWidth(20).WithEpochs(0, 0);

        var failure = Assert.Throws<ArgumentException>(() => trainer.Train(Small.Captures.Select<Capture, Capture>(_ => throw new IOException())));

        Assert.That(failure.Message, Does.Contain("at least 9 elements").And.Contain("prior is for 2 users").And.Contain("multiple of 16").And.Contain("no epochs"));
    }

    [Test]
    public void Unsuitable_input_names_the_cause()
    {
        Capture other = CaptureSimulator.For(AntennaArray.UniformLinear(5)).Draw(1)[0];

        Assert.That(() => VaeTrainer.For(Small.Array).Train(Small.Captures), Throws.ArgumentException.With.Message.Contains("WithUsers"));
        Assert.That(() => Small.Brief.Train([]), Throws.ArgumentException.With.Message.Contains("at least 16 captures"));
        Assert.That(() => Small.Brief.Train([.. Small.Captures, other]), Throws.ArgumentException.With.Message.Contains("Capture 220 has 5 elements"));
        Assert.That(() => Small.BriefPaper.WithUsers(UserCount.Between(1, 2)).Train(Small.Captures), Throws.ArgumentException.With.Message.Contains("cannot take 1 to 2 users"));
        Assert.That(() => Small.BriefPaper.WithStartingModel(Small.Brief.Train(Small.Captures)).Train(Small.Captures), Throws.ArgumentException.With.Message.Contains("own width"));
        Assert.That(() => new Models.PaperChannelResNet(new(Small.Array, Sector.Full, 2, snapshots: 1_000_000)), Throws.ArgumentException.With.Message.Contains("Cut the captures"));
        Assert.That(() => Small.Brief.WithLearningRate(double.NaN), Throws.TypeOf<ArgumentOutOfRangeException>());
    }
}
