using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The Paper preset at one SNR, as published, on Rician channels: its pseudo-label statistic needs gains with a mean.</summary>
internal static class PaperTables
{
    private static readonly CaptureSimulator s_scene = Scenes.Channels["rician"];
    private static readonly VaeTrainer s_paper = VaeTrainer.For(s_scene.Array).WithUsers(3).WithPreset(TrainingPreset.Paper);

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
}
