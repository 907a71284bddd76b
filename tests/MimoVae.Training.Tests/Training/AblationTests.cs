using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training.Tests;

public sealed class AblationTests
{
    private static readonly SimulatedCapture[] s_labelled = [.. Small.Scene.Simulate(400)], s_unseen = Small.Scene.Unseen(100);
    private static readonly VaeTrainer s_trainer = Small.Brief.WithBatchSize(24).WithEpochs(5, 2);

    [Test]
    public void Only_labels_or_the_knowledge_aware_decoder_make_the_latents_angles()
    {
        Assert.That(MedianError(new() { JointUpdates = true }), Is.LessThan(2));
        Assert.That(MedianError(new() { Objective = ObjectiveKind.Supervised }), Is.LessThan(2));
        Assert.That(MedianError(new() { Objective = ObjectiveKind.PlainVaeWithAngleLabels }), Is.LessThan(2));
        Assert.That(MedianError(new() { Objective = ObjectiveKind.PlainVae }, s_trainer.WithEpochs(elbo: 7)), Is.GreaterThan(2));

        static double MedianError(Ablation ablation, VaeTrainer trainer = null) =>
            (trainer ?? s_trainer).WithAblation(ablation).TrainWithLabels(s_labelled).CreateEstimator(refine: false).Errors(s_unseen).Median();
    }

    [Test]
    public void Labels_reach_only_the_objectives_that_ask_for_them()
    {
        Assert.That(Small.Brief.TrainWithLabels(s_labelled[..220]).Bytes(), Is.EqualTo(Small.Brief.Train(Small.Captures).Bytes()));
        Assert.That(() => Small.Brief.WithAblation(new() { Objective = ObjectiveKind.Supervised }).Train(Small.Captures), Throws.InvalidOperationException);
    }

    [Test]
    public void An_ambiguous_sector_needs_its_switch()
    {
        var array = AntennaArray.UniformLinear(8, 1);
        Capture[] captures = CaptureSimulator.For(array).WithUsers(1).Draw(60);
        VaeTrainer trainer = VaeTrainer.For(array).WithUsers(1).WithSector(Sector.Full).WithEpochs(0, 1);

        Assert.That(() => trainer.Train(captures), Throws.ArgumentException.With.Message.Contains("ambiguous"));
        Assert.That(trainer.WithAblation(new() { AllowsAmbiguousSector = true }).Train(captures).History.Single().Phase, Is.EqualTo(TrainingPhase.Elbo));
    }

    [Test]
    public void The_printed_pseudo_labels_sit_on_one_peak_and_the_corrected_ones_on_each()
    {
        CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(32)).WithChannel(users => ChannelPrior.Rician(users)).WithSnrDb(10)
            .WithDirections(Direction.FromDegrees(-40), Direction.FromDegrees(3), Direction.FromDegrees(25));
        SimulatedCapture[] truths = scene.Unseen(10);
        VaeTrainer trainer = VaeTrainer.For(scene.Array).WithUsers(3);

        Direction[][] printed = trainer.WithPseudoLabels(PseudoLabelMethod.AsPrinted).ComputePseudoLabels(truths.Unlabelled());

        Assert.That(printed.Select(labels => labels[0].AngleTo(labels[2]).Degrees), Has.All.EqualTo(0.02).Within(1e-6));
        Assert.That(trainer.WithPreset(TrainingPreset.Paper).ComputePseudoLabels(truths.Unlabelled()).Errors(truths), Has.All.LessThan(0.4));
    }
}
