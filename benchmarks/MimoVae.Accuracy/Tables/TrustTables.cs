using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Subspace;

namespace MimoVae.Accuracy;

/// <summary>Whether an estimate's standard errors and status can be believed, and what multipath does to it.</summary>
internal static class TrustTables
{
    public static void Intervals(ModelStore models)
    {
        Markdown.Header("channel | −10 dB | 0 dB | 10 dB | 20 dB");
        foreach ((string name, CaptureSimulator scene) in Scenes.Channels)
        {
            ElboEstimator estimator = models.Default(name, scene, 3).CreateEstimator();
            IEnumerable<Trust> atEachSnr = ((int[])[-10, 0, 10, 20]).Select(snr => new Trust(estimator, Scenes.Unseen(scene, snr)));
            Markdown.Row($"{name} | {string.Join(" | ", atEachSnr.Select(trust => $"{trust.AzimuthsHeld:F1}%"))}");
        }
    }

    public static void Flags(ModelStore models)
    {
        ElboEstimator estimator = models.Default("rayleigh", Scenes.Standard, 3).CreateEstimator();
        CaptureSimulator scene = Scenes.Standard;
        Markdown.Header("captures | doubt | raised at −10 / 0 / 10 dB | `poor_fit` at −10 / 0 / 10 dB");
        Row("as in training", ~Doubts.None, scene);
        Row("4 users", Doubts.SourceLeftOver, scene.WithUsers(4));
        Row("2 users", Doubts.WeakUser, scene.WithUsers(2));
        Row("a source at 75°, 10 dB above a user", Doubts.SourceOutsideSector, scene.WithInterferer(Direction.FromDegrees(75), 10));
        Row("two neighbouring cables swapped", Doubts.ArrayMismatch | Doubts.FaultyElement, scene, SwapCables);

        void Row(string name, Doubts doubts, CaptureSimulator source, Func<Capture, Capture>? change = null)
        {
            ChannelEstimate[][] atEachSnr = [.. ((int[])[-10, 0, 10]).Select(EstimateAt)];
            string named = doubts == ~Doubts.None ? "any" : doubts.ToString();
            string raised = Shares(estimate => (estimate.Doubts & doubts) != 0);
            Markdown.Row($"{name} | {named} | {raised} | {Shares(estimate => estimate.Status == FitStatus.PoorFit)}");

            ChannelEstimate[] EstimateAt(int snr) =>
                [.. Scenes.Unseen(source, snr, 5000).Select(truth => estimator.Estimate(change?.Invoke(truth.Capture) ?? truth.Capture))];

            string Shares(Func<ChannelEstimate, bool> test) =>
                string.Join(" / ", atEachSnr.Select(estimates => $"{Trust.Percent(estimates.Select(test)):F1}%"));
        }
    }

    /// <summary>Two users with a direct path and a reflection 3 dB below it, all four paths at least 2° apart, at 0 dB.</summary>
    public static void Multipath(ModelStore models)
    {
        CaptureSimulator scene = Scenes.Standard.WithUsers(2).WithMultipath(2).WithMinimumSeparation(Angle.FromDegrees(2));
        SimulatedCapture[] truths = Scenes.Unseen(scene, 0, 5000);
        ClassicalEstimatorBuilder classical = ClassicalEstimator.For(scene.Array).WithUsers(4);
        Markdown.Header("estimator | RMSE° | median° | misses");
        Row("model trained for 4 users", models.Default("multipath", scene, 4).CreateEstimator());
        Row("`ml`", new MaximumLikelihoodEstimator(scene.Array, 4));
        Row("MUSIC", classical.Music());
        Row("root-MUSIC, forward-backward, 8 subarrays", classical.WithForwardBackward().WithSpatialSmoothing(8).RootMusic());

        void Row(string name, IChannelEstimator estimator)
        {
            var score = Scorer.Evaluate(estimator, truths);
            Markdown.Row($"{name} | {score.RmseDegrees.Value:F3} | {score.MedianDegrees.Value:F3} | {100 * score.MissRate.Value:F2}%");
        }
    }

    private static Capture SwapCables(Capture capture)
    {
        var samples = capture.ToMatrix();
        samples.PermuteRows(new([.. Enumerable.Range(0, capture.Elements).Select(n => n is 10 or 11 ? 21 - n : n)]));
        return Capture.FromMatrix(samples);
    }
}
