using System.Numerics;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class BoundTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(32);

    [Test]
    public void Bounds_match_doatools()
    {
        JsonNode[] cases = [.. JsonNode.Parse(File.ReadAllText(TestData.Find("peer/expected.json"))).AsArray().Where(c => c["crb_rad2"] is not null)];
        Assert.That(cases, Has.Length.EqualTo(4));
        foreach (JsonNode peer in cases)
        {
            var array = AntennaArray.UniformLinear((int)peer["elements"]);
            Direction[] directions = [.. peer["true_deg"].AsArray().Select(angle => Direction.FromDegrees((double)angle))];
            var prior = ChannelPrior.Correlated(directions.Length, (double)peer["correlation"]);
            Compare("stochastic", CramerRaoBound.Stochastic(array, directions, prior, (double)peer["noise_variance"], (int)peer["snapshots"]));
            Compare("deterministic", CramerRaoBound.Deterministic(array, directions, prior, (double)peer["noise_variance"], (int)peer["snapshots"]));

            void Compare(string kind, IReadOnlyList<DirectionBound> bounds) => Assert.That(
                bounds.Select(bound => Math.Pow(bound.Azimuth.Radians, 2)),
                Is.EqualTo(peer["crb_rad2"][kind].AsArray().Select(value => (double)value)).Within(1e-4).Percent, $"{peer["file"]} {kind}");
        }
    }

    [Test]
    public void The_known_prior_bound_is_the_slepian_bangs_formula_by_finite_differences([Values] bool planar, [Values] bool singular)
    {
        AntennaArray array = (planar ? AntennaArray.Circular(6, 0.6) : AntennaArray.Linear([0, 0.4, 1, 1.7, 2.1, 3]))
            .WithCalibration(new(ArrayCalibration.Random(6, 1, Angle.FromDegrees(20), 1).ElementResponses, new(0.1, -0.1)));
        Complex correlation = Complex.FromPolarCoordinates(singular ? 1 : 0.6, 0.7);
        var prior = new ChannelPrior(CreateVector.Dense<Complex>([0.5, new(0.2, 0.4)]), CreateMatrix.DenseOfArray(new[,] { { 1, correlation }, { Complex.Conjugate(correlation), 1 } }));
        double[] angles = [-20, 35, planar ? 25 : 0, planar ? -40 : 0];
        int count = planar ? 4 : 2;
        Matrix<Complex> inverse = Model(0, 0).Covariance.Inverse();
        var slopes = Enumerable.Range(0, count).Select(p => (
            Mean: (Model(p, 1e-4).Mean - Model(p, -1e-4).Mean) / 2e-4, Covariance: (Model(p, 1e-4).Covariance - Model(p, -1e-4).Covariance) / 2e-4)).ToArray();
        var variances = CreateMatrix.Dense(count, count, (p, q) => 10 * (
            (inverse * slopes[p].Covariance * inverse * slopes[q].Covariance).Trace() + (2 * slopes[p].Mean.ConjugateDotProduct(inverse * slopes[q].Mean))).Real).Inverse().Diagonal();

        var bounds = CramerRaoBound.KnownPrior(array, Directions(angles), prior, 0.5, 10);
        double[] actual = [.. bounds.Select(bound => bound.Azimuth.Degrees), .. bounds.Select(bound => bound.Elevation.Degrees)];
        Assert.That(actual[..count], Is.EqualTo(variances.Select(Math.Sqrt)).Within(1e-4).Percent);

        static Direction[] Directions(double[] a) => [Direction.FromDegrees(a[0], a[2]), Direction.FromDegrees(a[1], a[3])];

        (MathNet.Numerics.LinearAlgebra.Vector<Complex> Mean, Matrix<Complex> Covariance) Model(int parameter, double step)
        {
            var a = array.SteeringMatrix(Directions([.. angles.Select((angle, p) => p == parameter ? angle + step : angle)]));
            return (a * prior.Mean, (a * prior.Covariance * a.ConjugateTranspose()) + CreateMatrix.DenseDiagonal<Complex>(6, 0.5));
        }
    }

    [Test]
    public void Knowing_less_never_lowers_the_bound()
    {
        foreach (SimulatedCapture truth in CaptureSimulator.For(Line).WithChannel(users => ChannelPrior.Correlated(users)).Simulate(50))
        {
            var (known, stochastic) = (CramerRaoBound.KnownPrior(Line, truth), CramerRaoBound.Stochastic(Line, truth));
            Assert.That(known.Zip(stochastic, (a, b) => a.Total.Radians / b.Total.Radians), Is.All.LessThanOrEqualTo(1 + 1e-9));
        }
    }

    [Test]
    public void The_deterministic_bound_of_a_capture_uses_its_own_gains()
    {
        SimulatedCapture truth = CaptureSimulator.For(Line).WithDirections(Direction.Boresight).Simulate(1).Single();
        double expected = 6 / (Math.Pow(truth.Gains.FrobeniusNorm() * Math.PI, 2) * 32 * ((32 * 32) - 1));
        Assert.That(CramerRaoBound.Deterministic(Line, truth)[0].Azimuth.Radians, Is.EqualTo(Math.Sqrt(expected)).Within(1e-7).Percent);
    }

    [Test]
    public void The_mean_bound_of_the_standard_scenario_is_about_six_hundredths_of_a_degree() =>
        Assert.That(CramerRaoBound.RootMeanSquare(Line, CaptureSimulator.For(Line).Simulate(1000)).Degrees, Is.EqualTo(0.059).Within(0.004));

    [Test]
    public void Degenerate_cases_give_zero_infinity_or_a_reason()
    {
        Direction[] same = [Direction.Boresight, Direction.Boresight];
        Assert.That(CramerRaoBound.KnownPrior(Line, [Direction.Boresight], ChannelPrior.Rayleigh(1), 0, 1)[0].Total.Radians, Is.Zero);
        Assert.That(CramerRaoBound.Stochastic(Line, [Direction.FromDegrees(90)], ChannelPrior.Rayleigh(1), 1, 1)[0].Total.Radians, Is.EqualTo(double.PositiveInfinity));
        Assert.That(CramerRaoBound.KnownPrior(Line, same, ChannelPrior.Rayleigh(2), 1, 1)[0].Total.Radians, Is.EqualTo(double.PositiveInfinity));
        Assert.That(() => CramerRaoBound.Stochastic(Line, same, ChannelPrior.Rayleigh(2), 1, 1), Throws.ArgumentException.With.Message.Contains("same steering vector"));
        Assert.That(() => CramerRaoBound.KnownPrior(Line, same, ChannelPrior.Rayleigh(3), 1, 1), Throws.ArgumentException.With.Message.Contains("2 directions"));
    }
}
