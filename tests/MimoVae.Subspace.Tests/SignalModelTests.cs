using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

public class SignalModelTests
{
    [Test]
    public void Another_kind_of_response_needs_no_other_method([Values("mvdr", "music", "min_norm")] string method)
    {
        AntennaArray ideal = AntennaArray.UniformLinear(6);
        AntennaArray array = ideal.WithAntennas(new Warped(ideal.PlaneWave)).WithCalibration(Coupled(6));
        ClassicalEstimatorBuilder builder = ClassicalEstimator.For(array).WithUsers(2);
        Assert.That(builder.Make(method).Estimate(array.At(-31, 18).One()).Degrees(), Is.EqualTo(new[] { -31, 18 }).Within(1e-3));
        Assert.That(() => builder.RootMusic(), Throws.ArgumentException.With.Message.Contains("patterns"));
    }

    [Test]
    public void The_shape_of_the_noise_is_allowed_for([Values(1, 3)] int subarrays)
    {
        AntennaArray white = AntennaArray.UniformLinear(8);
        var glare = white.SteeringVector(Direction.FromDegrees(-40));
        Matrix<Complex> noise = (30 * glare.OuterProduct(glare.Conjugate())) + CreateMatrix.DenseIdentity<Complex>(8);
        AntennaArray array = white.WithNoise(NoiseShape.Of(noise));
        Capture capture = array.At(15).WithSnrDb(0).WithSnapshots(500).One();

        Assert.That(Music(white), Is.EqualTo(-40).Within(1));
        Assert.That(Music(array), Is.EqualTo(15).Within(0.5));

        double Music(AntennaArray assumed) =>
            ClassicalEstimator.For(assumed).WithSpatialSmoothing(subarrays).Music().Estimate(capture).Degrees().Single();
    }

    private static ArrayCalibration Coupled(int elements) =>
        new(ArrayCalibration.Random(elements, 1, Angle.FromDegrees(30), 1).ElementResponses, new Complex(0.1, -0.15));

    /// <summary>Elements whose gain changes with the direction, each in its own way.</summary>
    private sealed class Warped(PlaneWaveResponse wave) : ArrayResponse(wave.Elements, wave.Space)
    {
        public override Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources) =>
            wave.Steering(sources).MapIndexed((n, k, phasor) => phasor * (1 + (Complex.FromPolarCoordinates(0.6, n * n) * sources[k].U)));

        public override Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources) =>
            throw new NotSupportedException("The classical methods use no slopes.");
    }
}
