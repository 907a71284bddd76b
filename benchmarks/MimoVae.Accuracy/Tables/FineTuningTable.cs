using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>What a few captures of a new site buy, starting from the standard Rayleigh model or from nothing.</summary>
internal static class FineTuningTable
{
    private const int Few = 200;

    public static void Print(ModelStore models)
    {
        VaeModel start = models.Default("rayleigh", Scenes.Standard, 3);
        var sites = new Dictionary<string, CaptureSimulator>
        {
            ["coherent"] = Scenes.Channels["coherent"],
            ["16-elements"] = CaptureSimulator.For(AntennaArray.UniformLinear(16)).WithMinimumSeparation(Angle.FromDegrees(2)),
        };
        Markdown.Header("new site | model | networks alone: RMSE° | median° | misses | gain NMSE, dB | refined: RMSE°");
        foreach ((string site, CaptureSimulator scene) in sites.Where(pair => models.Wants(pair.Key)))
        {
            SimulatedCapture[] truths = Scenes.Unseen(scene, 0);
            VaeTrainer trainer = VaeTrainer.For(scene.Array).WithUsers(3);
            if (scene.Array.Elements == start.Array.Elements)
            {
                Row("the Rayleigh model as it is", start);
            }

            Row($"from nothing on {Few} captures", models.Get($"{site}-few", () => trainer.Train(Scenes.Traffic(scene, Few))));
            Row($"fine-tuned on {Few} captures", models.Get($"{site}-tuned", () => trainer.WithStartingModel(start).Train(Scenes.Traffic(scene, Few))));

            void Row(string name, VaeModel model)
            {
                var alone = Score.Of(model.CreateEstimator(refine: false), truths);
                Markdown.Row($"{site} | {name} | {alone.Angles} | {alone.NmseDb:F2} | {Score.Of(model.CreateEstimator(), truths).Rmse:F4}");
            }
        }
    }
}
