using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The default model in the standard scenario.</summary>
internal static class StandardTables
{
    private static readonly int[] s_snrs = [-10, 0, 10, 20];

    public static void Channels(ModelStore models)
    {
        Markdown.Header("channel | SNR, dB | bound° | RMSE° | median° | misses | RMSE / bound");
        foreach ((string name, CaptureSimulator scene) in Scenes.Channels.Where(pair => models.Wants(pair.Key)))
        {
            ElboEstimator estimator = models.Default(name, scene, 3).CreateEstimator();
            foreach (int snr in s_snrs)
            {
                Markdown.Row($"{name} | {snr} | {AgainstBound(estimator, scene, Scenes.Unseen(scene, snr))}");
            }
        }
    }

    public static void Networks(ModelStore models)
    {
        CaptureSimulator scene = Scenes.Standard;
        VaeModel model = models.Default("rayleigh", scene, 3);
        Markdown.Header("SNR, dB | answer | RMSE° | median° | misses | gain NMSE, dB");
        foreach (int snr in s_snrs)
        {
            SimulatedCapture[] truths = Scenes.Unseen(scene, snr);
            Score labels = Score.Of(VaeTrainer.For(scene.Array).WithUsers(3).ComputePseudoLabels([.. truths.Select(truth => truth.Capture)]), truths);
            Score networks = Score.Of(model.CreateEstimator(refine: false), truths), refined = Score.Of(model.CreateEstimator(), truths);
            Score ideal = Score.Of(truths.Select(truth => ChannelGains.Posterior(scene.Array, truth.Directions, truth.Capture, truth.Prior!, truth.NoiseVariance).ToChannelEstimate()), truths);
            Markdown.Row($"{snr} | pseudo-labels | {labels.Angles} | ");
            Markdown.Row($"{snr} | networks alone | {networks.Angles} | {networks.NmseDb:F2}");
            Markdown.Row($"{snr} | refined | {refined.Angles} | {refined.NmseDb:F2}");
            Markdown.Row($"{snr} | closed form at the true angles | | | | {ideal.NmseDb:F2}");
        }
    }

    /// <summary>The cells for the columns bound, RMSE, median, misses and RMSE / bound.</summary>
    public static string AgainstBound(IChannelEstimator estimator, CaptureSimulator scene, SimulatedCapture[] truths)
    {
        double bound = CramerRaoBound.RootMeanSquare(scene.Array, truths).Degrees;
        var score = Score.Of(estimator, truths);
        return $"{bound:F4} | {score.Angles} | {score.Rmse / bound:F2}";
    }
}
