using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

public sealed class CalibratedTrainingTests : FolderTests
{
    private static readonly Complex[] s_offsets = [.. Enumerable.Range(0, 8).Select(n => Complex.FromPolarCoordinates(3, n * n))];
    private static readonly ArrayCalibration s_noisy = new(ArrayCalibration.None(8)) { NoiseCovariance = Interference(), Offsets = s_offsets };
    private static readonly AntennaArray s_array = Small.Array.WithCalibration(s_noisy);

    private static readonly CaptureSimulator s_scene =
        CaptureSimulator.For(s_array).WithUsers(2).WithSnapshots(12).WithMinimumSeparation(Angle.FromDegrees(6)).WithSnrDb(10);

    [Test]
    public void Training_allows_for_an_interferer_and_offsets()
    {
        SimulatedCapture[] unseen = s_scene.Unseen(100);
        VaeModel model = VaeTrainer.For(s_array).WithUsers(2).WithNoiseVariance(0.1).WithEpochs(4, 8).Train(s_scene.Draw(1000));

        Assert.That(model.Warnings, Has.None.Contains("noise variance").And.None.Contains("do not explain").And.None.Contains("left out"));
        Assert.That(model.Array.Calibration!.Offsets, Is.EqualTo(s_offsets));
        Assert.That(model.CreateEstimator(refine: false).Errors(unseen).Median(), Is.LessThan(1.5));
        Assert.That(model.CreateEstimator().Errors(unseen).Median(), Is.LessThan(0.3));
    }

    [Test]
    public void Training_and_the_torch_estimator_take_the_offsets_off_exactly_once([Values] TrainingPreset preset)
    {
        Capture[] recorded = s_scene.Draw(60);
        Capture[] clean = [.. recorded.Select(s_array.WithoutOffsets)];

        VaeModel model = Brief(s_array).WithPreset(preset).Train(recorded);
        VaeModel reference = Brief(s_array.OffsetFree()).WithPreset(preset).Train(clean);
        Assert.That(model.WithCalibration(reference.Array.Calibration).Bytes(), Is.EqualTo(reference.Bytes()));

        using var estimator = new TorchEstimator(model, refine: false);
        using var expected = new TorchEstimator(reference, refine: false);
        Assert.That(estimator.Estimate(recorded[0]).Users[0].Gains.ToArray(), Is.EqualTo(expected.Estimate(clean[0]).Users[0].Gains.ToArray()));
    }

    [Test]
    public void Resuming_notices_a_changed_part_of_the_calibration()
    {
        Capture[] captures = s_scene.Draw(60);
        byte[] first = Resume(s_noisy).Bytes();

        Assert.That(Resume(s_noisy).Bytes(), Is.EqualTo(first));
        Assert.That(() => Resume(new(s_noisy) { Offsets = null }), Throws.ArgumentException.With.Message.Contains("differ: calibration"));

        VaeModel Resume(ArrayCalibration calibration) =>
            Brief(Small.Array.WithCalibration(calibration)).WithCheckpoint(Folder.File("run.checkpoint"), resume: true).Train(captures);
    }

    [Test]
    public void Each_setting_of_self_calibration_makes_another_run()
    {
        Capture[] captures = Small.Captures;
        CalibrationOptions[] all =
        [
            new(),
            new() { LearnNoise = true },
            new() { LearnPositions = true },
            new() { NoiseCaptures = [captures[0]] },
            new() { NoiseCaptures = [captures[1]] },
            new() { References = [(captures[0], Direction.Boresight)] },
            new() { References = [(captures[1], Direction.Boresight)] },
            new() { References = [(captures[1], Direction.FromDegrees(0.001))] },
        ];

        Assert.That(all.Select(RunIdentity.Describe), Is.Unique);
        Assert.That(RunIdentity.Describe(all[0]), Is.EqualTo("learned"), "This is what release 1.0.0 wrote.");
    }

    private static VaeTrainer Brief(AntennaArray array) => VaeTrainer.For(array).WithUsers(2).WithWidth(16).WithEpochs(1, 1);

    private static Matrix<Complex> Interference()
    {
        var glare = Small.Array.SteeringVector(Direction.FromDegrees(70));
        return (100 * glare.OuterProduct(glare.Conjugate())) + CreateMatrix.DenseDiagonal<Complex>(8, 8, n => 1 + (n % 3));
    }
}
