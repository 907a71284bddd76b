using System.Diagnostics;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>The standard scenario at 0 dB on an array with element errors of 1 dB and 20°, against the perfect array's bound.</summary>
internal static class CalibrationTable
{
    public static void Print(ModelStore models)
    {
        AntennaArray ideal = Scenes.Standard.Array;
        CaptureSimulator faulty = Faulty(20, seed: 41), restarted = Faulty(1000, seed: 42);
        VaeModel model = models.Get("calibrated", () => VaeTrainer.For(ideal).WithUsers(3).WithSelfCalibration(Reference(faulty)).Train(Traffic(faulty)));
        double bound = CramerRaoBound.RootMeanSquare(ideal, Scenes.Unseen(Scenes.Standard, 0)).Degrees;
        Console.WriteLine($"The perfect array's bound is {bound:F4}°.");
        Markdown.Header("estimator | RMSE° | median° | misses | RMSE / bound");
        Row("MUSIC, uncalibrated", Music(ideal), faulty);
        Row("`ml`, uncalibrated", new MaximumLikelihoodEstimator(ideal, 3), faulty);
        Row("MUSIC, with the model's calibration", Music(model.Array), faulty);
        Row("self-calibrated model", model.CreateEstimator(), faulty);
        Row("the same, calibrated with no reference", model.WithCalibration(SelfCalibration.Learn(ideal, 3, Traffic(faulty)).Calibration).CreateEstimator(), faulty);

        Capture[] traffic = Traffic(restarted);
        long start = Stopwatch.GetTimestamp();
        VaeModel redone = model.WithCalibration(SelfCalibration.Learn(model.Array, 3, traffic, Reference(restarted)).Calibration);
        Row($"the same after a restart drew all phases anew, recalibrated in {Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s", redone.CreateEstimator(), restarted);

        CaptureSimulator Faulty(double degrees, int seed) => CaptureSimulator.For(ideal.WithCalibration(ArrayCalibration.Random(32, 1, Angle.FromDegrees(degrees), seed)));

        void Row(string name, IChannelEstimator estimator, CaptureSimulator scene)
        {
            var score = Scorer.Evaluate(estimator, Scenes.Unseen(scene, 0));
            Markdown.Row($"{name} | {score.RmseDegrees.Value:F4} | {score.MedianDegrees.Value:F4} | {100 * score.MissRate.Value:F2}% | {score.RmseDegrees.Value / bound:F2}");
        }
    }

    private static SpectralEstimator Music(AntennaArray array) => ClassicalEstimator.For(array).WithUsers(3).Music();

    private static Capture[] Traffic(CaptureSimulator scene) => [.. scene.Simulate(5000).Select(truth => truth.Capture)];

    private static CalibrationOptions Reference(CaptureSimulator scene) =>
        new() { Reference = scene.WithDirections(Direction.Boresight).WithSnrDb(20).WithSeed(7).Simulate(1).Single().Capture };
}
