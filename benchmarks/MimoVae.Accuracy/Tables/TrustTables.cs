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
            Markdown.Row($"{name} | " + string.Join(" | ", ((int[])[-10, 0, 10, 20]).Select(snr => Percent(Scenes.Unseen(scene, snr).SelectMany(truth => estimator.Estimate(truth.Capture).Users
                .Zip(truth.Directions, (user, direction) => user.Direction.AngleTo(direction).Radians < 1.96 * user.AzimuthStandardError!.Value.Radians))))));
        }
    }

    public static void Flags(ModelStore models)
    {
        ElboEstimator estimator = models.Default("rayleigh", Scenes.Standard, 3).CreateEstimator();
        CaptureSimulator outside = Scenes.Standard.WithDirections(Direction.FromDegrees(75)).WithUserPowersDb(10).WithSnrDb(double.PositiveInfinity);
        Markdown.Header("captures | flagged at −10 dB | at 0 dB | at 10 dB");
        Row("as in training", snr => Captures(Scenes.Standard, snr));
        Row("4 users", snr => Captures(Scenes.Standard.WithUsers(4), snr));
        Row("2 users", snr => Captures(Scenes.Standard.WithUsers(2), snr));
        Row("a source at 75°, 10 dB above a user", snr => Captures(Scenes.Standard, snr)
            .Zip(outside.Simulate(int.MaxValue), (capture, source) => Capture.FromMatrix(capture.ToMatrix() + source.Capture.ToMatrix())));
        Row("two neighbouring cables swapped", snr => Captures(Scenes.Standard, snr).Select(capture =>
        {
            var samples = capture.ToMatrix();
            samples.PermuteRows(new([.. Enumerable.Range(0, 32).Select(n => n is 10 or 11 ? 21 - n : n)]));
            return Capture.FromMatrix(samples);
        }));

        static IEnumerable<Capture> Captures(CaptureSimulator scene, double snr) => Scenes.Unseen(scene, snr, 5000).Select(truth => truth.Capture);

        void Row(string name, Func<double, IEnumerable<Capture>> captures) => Markdown.Row($"{name} | " + string.Join(
            " | ", ((int[])[-10, 0, 10]).Select(snr => Percent(captures(snr).Select(capture => estimator.Estimate(capture).Status == FitStatus.PoorFit)))));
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

    private static string Percent(IEnumerable<bool> outcomes) => $"{outcomes.Average(outcome => outcome ? 100.0 : 0):F1}%";
}
