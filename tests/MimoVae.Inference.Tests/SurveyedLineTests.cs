using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference.Tests;

internal sealed class SurveyedLineTests
{
    [Test]
    public void A_line_that_wobbles_reaches_the_bound([Values(6, 32)] int elements, [Values(1e-5, 0.001, 0.02)] double wobble)
    {
        AntennaArray surveyed = AntennaArray.FromPositions(Wobbling(elements, wobble));
        CaptureSimulator truth = CaptureSimulator.For(AntennaArray.UniformLinear(elements)).WithUsers(1).WithSnrDb(10);
        Assert.That(surveyed.ToString(), Does.StartWith("uniform line").And.Contains("too little to measure elevation"));
        Assert.That(Scenes.RatioToBound(new MaximumLikelihoodEstimator(surveyed, 1), truth, 400), Is.InRange(0.85, 1.15));
    }

    [Test]
    public void A_tilted_line_that_wobbles_measures_from_its_own_broadside([Values(30, 89.5)] double degrees)
    {
        IEnumerable<Complex> turned = Wobbling(8, 0.002).Select(p => new Complex(p.X, p.Y) * Complex.FromPolarCoordinates(1, double.DegreesToRadians(degrees)));
        AntennaArray surveyed = AntennaArray.FromPositions(turned.Select(p => new ElementPosition(p.Real, p.Imaginary)));
        Matrix<Complex> expected = AntennaArray.UniformLinear(8).SteeringMatrix([Direction.FromDegrees(25)]);
        Assert.That(surveyed.ToString(), Does.Contain("its own broadside"));
        Assert.That((surveyed.SteeringMatrix([Direction.FromDegrees(25)]) - expected).FrobeniusNorm(), Is.LessThan(1e-3));
    }

    [Test]
    public void Small_and_narrow_planes_stay_planes() =>
        Assert.That(new[] { AntennaArray.Circular(5, 0.02), AntennaArray.Rectangular(64, 2), AntennaArray.Rectangular(2, 2, 0.01) }.Select(array => array.IsPlanar), Has.All.True);

    [Test]
    public void A_model_that_was_trained_as_a_thin_plane_still_opens()
    {
        using var stream = new MemoryStream();
        Scenes.RandomModel(AntennaArray.FromStoredPositions(Wobbling(8, 0.001))).Save(stream);
        stream.Position = 0;
        Assert.That(VaeModel.Load(stream).Array.Positions, Is.EqualTo(Wobbling(8, 0.001)));
    }

    private static ElementPosition[] Wobbling(int elements, double wobble) =>
        [.. Enumerable.Range(0, elements).Select(n => new ElementPosition(0.5 * n, wobble * Math.Sin(2.4 * n)))];
}
