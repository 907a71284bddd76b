using System.Numerics;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Inference.Tests;

internal sealed class SelfCalibrationTests
{
    [TestCase(20, 0)]
    [TestCase(300, 25)]
    public void Traffic_and_one_reference_restore_the_bound(double phaseErrorDegrees, double referenceDegrees)
    {
        CaptureSimulator real = CaptureSimulator.For(Scenes.Faulty(Scenes.Line, phaseErrorDegrees));
        CalibrationResult result = SelfCalibration.Learn(Scenes.Line, 3, real.Captures(600), Reference(real, Direction.FromDegrees(referenceDegrees)));
        Assert.That(result.Warnings, Is.Empty);
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(Scenes.Line.WithCalibration(result.Calibration), 3), real, 500, Scenes.Line), Is.LessThan(1.15));
    }

    [Test]
    public void Coupling_is_learned()
    {
        var coupling = new Complex(0.1, 0.15);
        var array = AntennaArray.UniformLinear(16);
        CaptureSimulator real = CaptureSimulator.For(Scenes.Faulty(array, 20, coupling)).WithSnrDb(10);
        CalibrationResult result = SelfCalibration.Learn(array, 3, real.Captures(400), Reference(real, Direction.Boresight) with { LearnCoupling = true });
        Assert.That((result.Calibration.Coupling - coupling).Magnitude, Is.LessThan(0.01));
    }

    [TestCase(20, "no linear trend")]
    [TestCase(300, "centred in the sector")]
    public void Without_a_reference_the_assumption_is_stated(double phaseErrorDegrees, string assumption)
    {
        CaptureSimulator real = CaptureSimulator.For(Scenes.Faulty(Scenes.Line, phaseErrorDegrees));
        CalibrationResult result = SelfCalibration.Learn(Scenes.Line, 3, real.Captures(600));
        Assert.That(result.Warnings, Has.One.Contains(assumption));
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(Scenes.Line.WithCalibration(result.Calibration), 3), real, 300, Scenes.Line), Is.LessThan(10));
    }

    [Test]
    public void Noise_alone_is_warned_of()
    {
        var array = AntennaArray.UniformLinear(8);
        Assert.That(SelfCalibration.Learn(array, 1, CaptureSimulator.For(array).WithSnrDb(-100).Captures(200)).Warnings, Has.One.Contains("unreliable"));
    }

    [Test]
    public void The_60_GHz_array_is_calibrated_from_its_boresight_capture()
    {
        AntennaArray array = AntennaArray.FromPositions(Pairs("positions").Select(pair => new ElementPosition(pair[0], pair[1])));
        Capture[] captures = [.. CaptureFile.Open(TestData.Find("mmwave60/planar32.npy"))];
        var sector = Sector.Cone(Angle.FromDegrees(60));
        CalibrationResult result = SelfCalibration.Learn(array, 1, captures, new() { Reference = CaptureFile.Open(TestData.Find("mmwave60/planar32_boresight.npy")).Single() }, sector);
        double[] errors = [.. new MaximumLikelihoodEstimator(array.WithCalibration(result.Calibration), 1, sector).EstimateAll(captures)
            .Zip(Pairs("truth_uxuy"), (estimate, truth) => estimate.Users[0].Direction.AngleTo(Direction.FromCosines(truth[0], truth[1])).Degrees).Order()];
        Assert.That(errors[errors.Length / 2], Is.LessThan(1.5));

        static IEnumerable<double[]> Pairs(string name) => NumericArray.Open(TestData.Find($"mmwave60/planar32_{name}.npy")).ReadReal().Chunk(2);
    }

    private static CalibrationOptions Reference(CaptureSimulator real, Direction direction) =>
        new() { Reference = real.WithDirections(direction).WithSnrDb(20).WithSeed(8).Captures(1)[0], ReferenceDirection = direction };
}
