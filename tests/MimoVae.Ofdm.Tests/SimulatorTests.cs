using System.Numerics;
using System.Text.Json;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Ofdm.Tests;

public sealed class SimulatorTests
{
    [Test]
    public void A_ray_follows_the_sign_convention()
    {
        var ray = new PropagationPath(Direction.FromDegrees(20), 300e-9, new Complex(0, 2));

        OfdmCapture channel = Scenes.Standard.WithRays([ray]).Simulate(1).Single().Channel;

        double phase = -(Math.PI * 3 * Math.Sin(double.DegreesToRadians(20))) - (Math.Tau * 5 * 240e3 * 300e-9);
        Assert.That(
            (channel[3, 5].ToComplex() - (ray.Gain * Complex.FromPolarCoordinates(1, phase))).Magnitude,
            Is.LessThan(1e-6));
    }

    [Test]
    public void A_CDL_channel_has_unit_power_and_its_noise_lies_on_the_pilots([Values] CdlProfile profile)
    {
        OfdmGrid grid = Scenes.Grid.WithComb(2, first: 1);

        SimulatedOfdmCapture truth = OfdmSimulator.For(Scenes.Line, grid)
            .WithProfiles(profile)
            .WithSnrDb(7)
            .WithSymbols(4)
            .Simulate(1)
            .Single();

        Assert.That(
            truth.Channel.Samples.ToArray().Average(sample => sample.MagnitudeSquared), Is.EqualTo(1).Within(1e-4));
        Assert.That(
            Scenes.Error(truth.Capture, truth.Channel, [.. grid.Pilots]),
            Is.EqualTo(Decibels.ToPower(-7)).Within(5).Percent);
        Assert.That(truth.Capture[7, 4, symbol: 3], Is.EqualTo(Complex32.Zero));
    }

    [Test]
    public void The_rays_have_the_delay_spread_that_was_asked_for([Values] CdlProfile profile)
    {
        IReadOnlyList<PropagationPath> rays = Scenes.Standard.WithProfiles(profile)
            .WithDelaySpread(100e-9, 100e-9)
            .Simulate(1)
            .Single().Rays;

        double Mean(Func<double, double> value) =>
            rays.Sum(ray => ray.Gain.MagnitudeSquared() * value(ray.DelaySeconds)) / rays.Sum(
                ray => ray.Gain.MagnitudeSquared());
        double centre = Mean(delay => delay);
        Assert.That(Math.Sqrt(Mean(delay => Math.Pow(delay - centre, 2))), Is.EqualTo(100e-9).Within(1.5).Percent);
    }

    [Test]
    public void The_tables_hold_the_published_numbers([Values] CdlProfile profile)
    {
        using var json = JsonDocument.Parse(File.ReadAllText(TestData.Find("cdl.json")));
        JsonElement model = json.RootElement.GetProperty("models").GetProperty($"CDL-{profile}");
        var table = CdlTable.Of(profile);

        IEnumerable<double> Column(string name) =>
            model.GetProperty(name).EnumerateArray().Select(value => value.GetDouble());
        Assert.That(table.Clusters.Select(cluster => cluster.Delay), Is.EqualTo(Column("delays")));
        Assert.That(table.Clusters.Select(cluster => cluster.PowerDb), Is.EqualTo(Column("powers_db")));
        Assert.That(table.Clusters.Select(cluster => cluster.Azimuth), Is.EqualTo(Column("aod")));
        Assert.That(table.Clusters.Select(cluster => cluster.Zenith), Is.EqualTo(Column("zod")));
    }

    [Test]
    public void A_seed_gives_the_same_channels_at_every_SNR()
    {
        OfdmCapture quiet = Scenes.Standard.WithSnrDb(double.PositiveInfinity).Simulate(3).Last().Capture;
        OfdmCapture channel = Scenes.Standard.WithSnrDb(-10, 20).Simulate(3).Last().Channel;

        Assert.That(Scenes.Error(quiet, channel), Is.Zero);
    }

    [Test]
    public void The_genie_pays_one_sample_of_noise_for_each_strong_ray_that_it_can_tell_apart()
    {
        PropagationPath Ray(double degrees, double delay) => new(Direction.FromDegrees(degrees), delay, 1);
        SimulatedOfdmCapture truth = Scenes.Standard.WithRays([Ray(0, 0), Ray(0, 0), Ray(30, 0), Ray(0, 1e-6)])
            .WithSnrDb(20)
            .Simulate(1)
            .Single();

        Assert.That(
            GenieBound.ExpectedError(Scenes.Line, truth),
            Is.EqualTo(3 * truth.NoiseVariance / (32 * 64)).Within(0.01).Percent);
    }

    [Test]
    public void The_genie_bound_equals_the_sum_over_the_eigenvalues()
    {
        var array = AntennaArray.UniformLinear(4);
        var grid = new OfdmGrid(12, 960e3);
        SimulatedOfdmCapture truth = OfdmSimulator.For(array, grid)
            .WithProfiles(CdlProfile.C)
            .WithSnrDb(10)
            .Simulate(1)
            .Single();

        var rays = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.DenseOfColumnArrays(
            truth.Rays.Select(ray => RaySum.Of([ray], array, grid)));
        double noise = truth.NoiseVariance;
        double expected = rays.ConjugateTransposeAndMultiply(rays)
            .Evd().EigenValues.Average(value => value.Real * noise / (value.Real + noise));
        Assert.That(GenieBound.ExpectedError(array, truth), Is.EqualTo(expected).Within(0.1).Percent);
    }
}
