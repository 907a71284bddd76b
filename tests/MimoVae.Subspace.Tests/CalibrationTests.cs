using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class CalibrationTests
{
    private const int Elements = 8;

    private static readonly AntennaArray s_line = AntennaArray.UniformLinear(Elements);
    private static readonly ArrayCalibration s_none = ArrayCalibration.None(Elements);
    private static readonly Complex[] s_offsets = [.. Enumerable.Range(0, Elements).Select(n => Complex.FromPolarCoordinates(3, n * n))];

    [Test]
    public void Users_are_counted_and_found_beside_a_known_interferer_and_offsets(
        [ValueSource(typeof(Methods), nameof(Methods.Sharp))] string method)
    {
        var glare = s_line.SteeringVector(Direction.FromDegrees(-10));
        Matrix<Complex> noise = (1000 * glare.OuterProduct(glare.Conjugate())) + CreateMatrix.DenseIdentity<Complex>(Elements);
        AntennaArray array = s_line.WithCalibration(new(s_none) { NoiseCovariance = noise, Offsets = s_offsets });
        Capture capture = array.At(-40, 15).WithSnrDb(20).WithSnapshots(4000).One();

        Assert.That(Find(array), Is.EqualTo(new[] { -40, 15 }).Within(0.5));
        Assert.That(Find(s_line), Has.Some.EqualTo(-10).Within(0.5));

        double[] Find(AntennaArray assumed) =>
            ClassicalEstimator.For(assumed).WithUsers(UserCount.Between(0, 5)).Make(method).Estimate(capture).Degrees();
    }

    [Test]
    public void The_offsets_come_off_exactly_once([Values("music", "kr_music")] string method)
    {
        AntennaArray array = s_line.WithCalibration(new(s_none) { Offsets = s_offsets });
        SimulatedCapture truth = array.At(-31, 18).WithSnapshots(400).WithPowerSpreadDb(6).WithPowerFrames(50).Simulate(1).Single();

        ChannelEstimate clean = Estimate(s_line, array.WithoutOffsets(truth.Capture));
        ChannelEstimate estimate = Estimate(array, truth.Capture);
        Assert.That(estimate.Degrees(), Is.EqualTo(clean.Degrees()));
        Assert.That(estimate.NoiseVariance, Is.EqualTo(clean.NoiseVariance));

        GainEstimate gains = ChannelGains.Posterior(array, truth.Directions, truth.Capture, ChannelPrior.Rayleigh(2), noiseVariance: 0);
        Assert.That((gains.Mean - truth.Gains).FrobeniusNorm(), Is.LessThan(1e-3));

        ChannelEstimate Estimate(AntennaArray assumed, Capture capture)
        {
            ClassicalEstimatorBuilder builder = ClassicalEstimator.For(assumed).WithUsers(2);
            return (method == "music" ? builder.Music() : builder.KrMusic(50)).Estimate(capture);
        }
    }

    [Test]
    public void A_response_that_depends_on_direction_is_used(
        [Values("positions", "warp", "pattern")] string part,
        [ValueSource(typeof(Methods), nameof(Methods.AnyArray))] string method,
        [Values] bool planar)
    {
        AntennaArray ideal = planar ? AntennaArray.Rectangular(4, 2) : s_line;
        AntennaArray array = ideal.WithCalibration(With(part));
        Direction direction = Direction.FromDegrees(35, planar ? -20 : 0);
        Capture capture = array.At(0).WithDirections(direction).One();

        Assert.That(Error(array), Is.LessThan(0.01));
        Assert.That(Error(ideal), Is.GreaterThan(0.05));

        double Error(AntennaArray assumed) =>
            ClassicalEstimator.For(assumed).Make(method).Estimate(capture).Users.Single().Direction.AngleTo(direction).Degrees;
    }

    [TestCase("positions", "the calibration moves them")]
    [TestCase("warp", "depends on the direction")]
    [TestCase("pattern", "depends on the direction")]
    public void Methods_that_need_an_exact_line_refuse_it(string part, string cause)
    {
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(s_line.WithCalibration(With(part)));
        Func<ClassicalEstimator>[] methods =
        [
            builder.RootMusic,
            () => builder.Esprit(),
            () => builder.KrMusic(10),
            builder.WithSpatialSmoothing(2).Music,
            builder.WithForwardBackward().Music,
        ];
        foreach (Func<ClassicalEstimator> make in methods)
        {
            Assert.That(() => make(), Throws.ArgumentException.With.Message.Contains(cause));
        }
    }

    private static ArrayCalibration With(string part) => part switch
    {
        "positions" => new(s_none) { PositionErrors = [.. Enumerable.Range(0, Elements).Select(n => new ElementPosition(0.01 * n, 0.05 * Math.Cos(n)))] },
        "warp" => new(s_none) { Warp = new([new(0.5, 0)], 0.4, CreateMatrix.Dense(1, 1, new Complex(0.03, 0))) },
        _ => new(s_none) { Pattern = new([new(0.5, 0)], 0.4, CreateMatrix.Dense(1, Elements, (_, n) => new Complex(0.1, 0.04 * n))) },
    };
}
