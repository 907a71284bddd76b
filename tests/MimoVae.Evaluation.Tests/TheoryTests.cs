using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.Evaluation.Tests;

public class TheoryTests
{
    [TestCase(0.5, 11, 1)]
    [TestCase(0.5, -90, 2)]
    [TestCase(1.0, 11, 2)]
    [TestCase(2.0, 11, 4)]
    [TestCase(2.0, 30, 5)]
    public void The_aliases_are_all_the_angles_with_the_truths_loss(double spacing, double degrees, int count)
    {
        var array = AntennaArray.UniformLinear(16, spacing);
        SimulatedCapture truth = Simulate(array, 10, degrees);
        IReadOnlyList<Angle> aliases = LossTheory.Aliases(array, Angle.FromDegrees(degrees));
        Assert.That(aliases.Select(alias => Loss(array, truth, [alias.Degrees])), Has.Exactly(count).Items.And.All.EqualTo(Loss(array, truth, [degrees])).Within(1e-9));
        Assert.That(
            LossTheory.StationaryPoints(array, Angle.FromDegrees(degrees)).Where(point => point.Loss < 1e-6).Select(point => point.Angle.Degrees),
            Is.EqualTo(aliases.Select(alias => alias.Degrees)).Within(1e-5));
    }

    [Test]
    public void The_stationary_points_are_the_zeros_of_the_numerical_gradient([Values] bool uniform)
    {
        AntennaArray array = uniform ? AntennaArray.UniformLinear(32) : AntennaArray.Linear([0, 0.5, 1.7, 2.4, 4]);
        SimulatedCapture truth = Simulate(array, double.PositiveInfinity, 11, 40);
        IReadOnlyList<StationaryPoint> points = LossTheory.StationaryPoints(array, Angle.FromDegrees(11));
        double[] losses = [.. Enumerable.Range(0, 3601).Select(i => Loss(array, truth, [(i / 20.0) - 90, 40]))];
        int[] turns = [.. Enumerable.Range(1, 3599).Where(i => (losses[i] - losses[i - 1]) * (losses[i + 1] - losses[i]) < 0).Prepend(0).Append(3600)];
        Assert.That(points.Select(point => point.Angle.Degrees), Is.EqualTo(turns.Select(i => (i / 20.0) - 90)).Within(0.03));
        Assert.That(points.Select(point => point.IsMinimum), Is.EqualTo(turns.Select(i => losses[i] < losses[i == 0 ? 1 : i - 1])));
        Assert.That(
            points.Skip(1).SkipLast(1).Select(point => (Loss(array, truth, [point.Angle.Degrees + 1e-4, 40]) - Loss(array, truth, [point.Angle.Degrees - 1e-4, 40])) / 2e-4),
            Is.All.EqualTo(0).Within(1e-5));
    }

    [Test]
    public void The_papers_example_has_its_first_ridges_where_the_corrected_formula_says() => Assert.That(
        LossTheory.StationaryPoints(AntennaArray.UniformLinear(32), Angle.FromDegrees(11)).Select(point => point.Angle.Degrees).Where(degrees => degrees is > 8 and < 14),
        Is.EqualTo(new[] { 8.36, 11, 13.66 }).Within(0.01));

    [Test]
    public void Landscapes_equal_the_plain_reconstruction_error()
    {
        AntennaArray array = AntennaArray.UniformLinear(8).WithCalibration(new(ArrayCalibration.Random(8, 1, Angle.FromDegrees(20), 1).ElementResponses, 0.1));
        SimulatedCapture truth = Simulate(array, 5, -30, 11, 50);
        LossLandscape phases = LossLandscape.OverAngleAndPathAngle(array, truth, 1, Angle.FromDegrees(15)), pairs = LossLandscape.OverTwoAngles(array, truth, 2, 0, Angle.FromDegrees(15));
        Assert.That(phases.Losses, Is.EqualTo(phases.Y.SelectMany(y => phases.X.Select(x => Loss(array, truth, [-30, x.Degrees, 50], y.Radians)))).Within(1e-9));
        Assert.That(pairs.Losses, Is.EqualTo(pairs.Y.SelectMany(y => pairs.X.Select(x => Loss(array, truth, [y.Degrees, 11, x.Degrees])))).Within(1e-9));
        Assert.That(() => LossLandscape.OverTwoAngles(array, truth, 0, 3), Throws.InstanceOf<ArgumentException>());
    }

    private static SimulatedCapture Simulate(AntennaArray array, double snrDb, params double[] degrees) =>
        CaptureSimulator.For(array).WithDirections(degrees.Select(angle => Direction.FromDegrees(angle))).WithSnapshots(4).WithSnrDb(snrDb).Simulate(1).Single();

    private static double Loss(AntennaArray array, SimulatedCapture truth, double[] degrees, double secondUsersTurn = 0)
    {
        var gains = truth.Gains.MapIndexed((k, _, gain) => k == 1 ? gain * Complex.FromPolarCoordinates(1, secondUsersTurn) : gain);
        var error = truth.Capture.ToMatrix() - (array.SteeringMatrix([.. degrees.Select(angle => Direction.FromDegrees(angle))]) * gains);
        return Math.Pow(error.FrobeniusNorm(), 2) / truth.Capture.Samples.Length;
    }
}
