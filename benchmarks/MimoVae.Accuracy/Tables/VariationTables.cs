using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The defaults away from the scenario that they were tuned on.</summary>
internal static class VariationTables
{
    private static readonly (int Elements, int Users, int Snapshots)[] s_variations = [(8, 3, 40), (128, 3, 40), (32, 1, 40), (32, 6, 40), (32, 3, 10), (32, 3, 1000)];

    public static void OneThingAtATime(ModelStore models)
    {
        Markdown.Header("N | K | M | bound° | RMSE° | median° | misses | RMSE / bound | networks alone: RMSE°");
        foreach ((int elements, int users, int snapshots) in s_variations)
        {
            string name = $"n{elements}-k{users}-m{snapshots}";
            if (!models.Wants(name))
            {
                continue;
            }

            // Half a beam, in sin θ, is 1/N at this spacing.
            CaptureSimulator scene = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(users).WithSnapshots(snapshots).WithMinimumCosineSeparation(1.0 / elements);
            VaeModel model = models.Default(name, scene, users);
            SimulatedCapture[] truths = Scenes.Unseen(scene, 10, 4000);
            Markdown.Row($"{elements} | {users} | {snapshots} | {StandardTables.AgainstBound(model.CreateEstimator(), scene, truths)} | {Score.Of(model.CreateEstimator(refine: false), truths).Rmse:F4}");
        }
    }

    /// <summary>Scales the captures that are scored and, in a short training of its own, those that are trained on.</summary>
    public static void Scale(ModelStore models)
    {
        Capture[] captures = [.. Scenes.Unseen(Scenes.Standard, 10).Select(truth => truth.Capture)];
        ElboEstimator estimator = models.Default("rayleigh", Scenes.Standard, 3).CreateEstimator(), unscaled = TrainBriefly(1);
        Markdown.Header("factor | largest change of an angle, ° | the same, when training is scaled too, °");
        foreach (float factor in (float[])[1e-6f, 1e6f])
        {
            Capture[] scaled = [.. captures.Select(capture => Scaled(capture, factor))];
            Markdown.Row($"{factor:0e0} | {LargestChange(estimator, estimator, scaled):0.0e0} | {LargestChange(unscaled, TrainBriefly(factor), scaled):0.0e0}");
        }

        double LargestChange(ElboEstimator before, ElboEstimator after, Capture[] scaled) => before.EstimateAll(captures).Zip(after.EstimateAll(scaled))
            .SelectMany(pair => pair.First.Users.Zip(pair.Second.Users, (a, b) => a.Direction.AngleTo(b.Direction).Degrees)).Max();

        ElboEstimator TrainBriefly(float factor) => models.Get($"scaled-{factor:0e0}", () => VaeTrainer.For(Scenes.Standard.Array).WithUsers(3).WithEpochs(5, 10)
            .Train(Scenes.Traffic(Scenes.Standard, 4000).Select(capture => Scaled(capture, factor)))).CreateEstimator();
    }

    private static Capture Scaled(Capture capture, float factor) => new(capture.Elements, capture.Snapshots, Array.ConvertAll(capture.Samples.ToArray(), sample => sample * factor));
}
