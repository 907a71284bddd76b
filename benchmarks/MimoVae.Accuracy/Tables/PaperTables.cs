using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The Paper preset at one SNR, as published, on Rician channels: its pseudo-label statistic needs gains with a mean.</summary>
internal static class PaperTables
{
    private static readonly CaptureSimulator s_scene = Scenes.Channels["rician"];
    private static readonly VaeTrainer s_paper = VaeTrainer.For(s_scene.Array).WithUsers(3).WithPreset(TrainingPreset.Paper);

    public static void Reduced(ModelStore models)
    {
        VaeModel paper = models.Get("paper-reduced", () => s_paper.WithWidth(16).WithEpochs(25, 30)
            .WithCheckpoint(models.PathOf("paper-reduced.checkpoint"), resume: true).Train(Traffic(40_000), new Observer(PrintEpochs())));
        VaeModel compact = models.Default("rician", s_scene, 3);
        SimulatedCapture[] truths = Scenes.Unseen(s_scene, 0);
        using TorchEstimator alone = new(paper, refine: false), refined = new(paper);
        Markdown.Header("answer | RMSE° | median° | misses | gain NMSE, dB");
        Row("the prior mean", Score.Of(truths.Select(PriorMean), truths));
        Row("the paper's pseudo-labels, separate peaks", Score.Of(s_paper.ComputePseudoLabels([.. truths.Select(truth => truth.Capture)]), truths));
        Row("Paper, networks alone", Score.Of(alone, truths));
        Row("Paper, refined", Score.Of(refined, truths));
        Row("Compact, networks alone", Score.Of(compact.CreateEstimator(refine: false), truths));
        Row("Compact, refined", Score.Of(compact.CreateEstimator(), truths));

        static void Row(string name, Score score) => Markdown.Row($"{name} | {score.Angles} | {(double.IsNaN(score.NmseDb) ? "" : $"{score.NmseDb:F2}")}");
    }

    /// <summary>Trains the published networks for an epoch of each phase, once unbroken and once cancelled inside the second epoch and resumed.</summary>
    public static void FullWidth(ModelStore models)
    {
        const int count = 640;
        VaeTrainer trainer = s_paper.WithEpochs(1, 1);
        string checkpoint = models.PathOf("paper-full.checkpoint");
        VaeModel unbroken = trainer.Train(Traffic(count));
        using var cancellation = new CancellationTokenSource();
        try
        {
            trainer.WithCheckpoint(checkpoint).Train(Traffic(count), new Observer(progress => (progress.Fraction > 0.7 ? cancellation : null)?.Cancel()), cancellation.Token);
            throw new InvalidOperationException("The run was not cancelled.");
        }
        catch (OperationCanceledException)
        {
            long size = new FileInfo(checkpoint).Length;
            VaeModel resumed = trainer.WithCheckpoint(checkpoint, resume: true).Train(Traffic(count));
            Markdown.Header("model | captures | checkpoint, MB | resumed file equals the unbroken one");
            Markdown.Row($"{unbroken} | {count} | {size / 1e6:F0} | {Bytes(unbroken).SequenceEqual(Bytes(resumed))}");
            File.Delete(checkpoint);
        }

        static byte[] Bytes(VaeModel model)
        {
            using var stream = new MemoryStream();
            model.Save(stream);
            return stream.ToArray();
        }
    }

    private static IEnumerable<Capture> Traffic(int count) => s_scene.WithSeed(1).WithSnrDb(0).Simulate(count).Select(truth => truth.Capture);

    /// <summary>The answer that ignores the capture: three sorted uniform angles in ±60° have the means −30°, 0° and 30°.</summary>
    private static ChannelEstimate PriorMean(SimulatedCapture truth) => new([.. truth.Prior!.Mean.Select((mean, k) => new UserEstimate(
        Direction.FromDegrees(30 * (k - 1)), Enumerable.Repeat(new Complex32((float)mean.Real, (float)mean.Imaginary), truth.Capture.Snapshots).ToArray()))]);

    private static Action<TrainingProgress> PrintEpochs()
    {
        int printed = 0;
        return progress =>
        {
            if (progress.Epochs > printed)
            {
                Console.Error.WriteLine($"{printed = progress.Epochs}: {progress.LastEpoch}, {Environment.CpuUsage.TotalTime.TotalSeconds:F0} s of processor time");
            }
        };
    }
}
