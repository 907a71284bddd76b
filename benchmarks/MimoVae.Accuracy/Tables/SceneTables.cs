using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;

namespace MimoVae.Accuracy;

/// <summary>Default models of planar arrays, unequal powers and a varying number of users.</summary>
internal static class SceneTables
{
    private static readonly CaptureSimulator s_apart = Scenes.Standard.WithMinimumSeparation(Angle.FromDegrees(2));
    private static readonly UserCount s_anyUsers = UserCount.Between(0, 5);

    /// <summary>A model of the standard array for 0 to 5 users.</summary>
    public static VaeModel CountingModel(ModelStore models) =>
        models.Default("counts", s_apart.WithUsers(s_anyUsers), s_anyUsers);

    public static void Planar(ModelStore models) => AtZeroDb(models, "planar8x8", CaptureSimulator.For(AntennaArray.Rectangular(8, 8)));

    public static void Powers(ModelStore models) => AtZeroDb(models, "powers", s_apart.WithPowerSpreadDb(10));

    public static void Counts(ModelStore models)
    {
        UserCount users = s_anyUsers;
        CaptureSimulator scene = s_apart.WithUsers(users);
        VaeModel model = CountingModel(models);
        Markdown.Header("SNR, dB | right count: refined | networks alone | MDL");
        foreach (int snr in (int[])[-10, 0, 10, 20])
        {
            SimulatedCapture[] truths = Scenes.Unseen(scene, snr);
            Capture[] captures = Array.ConvertAll(truths, truth => truth.Capture);
            Markdown.Row($"{snr} | {Counted(model.CreateEstimator())} | {Counted(model.CreateEstimator(refine: false))} | {Right(captures.Select(capture => Math.Min(users.Maximum, SourceCount.Estimate(capture))))}");

            string Counted(ElboEstimator estimator) => Right(estimator.EstimateAll(captures).Select(estimate => estimate.Users.Count));

            string Right(IEnumerable<int> counts) => $"{counts.Zip(truths).Average(pair => pair.First == pair.Second.Directions.Count ? 100.0 : 0):F2}%";
        }
    }

    private static void AtZeroDb(ModelStore models, string name, CaptureSimulator scene)
    {
        VaeModel model = models.Default(name, scene, 3);
        SimulatedCapture[] truths = Scenes.Unseen(scene, 0);
        Markdown.Header("estimator | bound° | RMSE° | median° | misses | RMSE / bound");
        Markdown.Row($"networks alone | {StandardTables.AgainstBound(model.CreateEstimator(refine: false), scene, truths)}");
        Markdown.Row($"refined | {StandardTables.AgainstBound(model.CreateEstimator(), scene, truths)}");
        Markdown.Row($"maximum likelihood, no training | {StandardTables.AgainstBound(new MaximumLikelihoodEstimator(scene.Array, 3), scene, truths)}");
    }
}
