using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;

namespace MimoVae.Training.Tests;

internal sealed class BearingTests : ScopedTest
{
    private static readonly AntennaArray s_circle = AntennaArray.Circular(8, 0.6).ForBearings();

    private static readonly CaptureSimulator s_scene =
        CaptureSimulator.For(s_circle).WithUsers(2).WithMinimumSeparation(Angle.FromDegrees(40)).WithSnrDb(10);

    private static readonly Lazy<VaeModel> s_model = new(() =>
        VaeTrainer.For(s_circle).WithUsers(2).WithEpochs(initialization: 6, elbo: 4).Train(s_scene.Draw(3000)));

    [Test]
    public void The_networks_alone_learn_bearings_even_at_north([Values(0, 123)] double degrees)
    {
        ElboEstimator networks = s_model.Value.CreateEstimator(refine: false);
        Direction[] truths = [Direction.FromBearing(Angle.FromDegrees(degrees)), Direction.FromBearing(Angle.FromDegrees(240))];
        IEnumerable<double> errors =
            from capture in s_scene.WithSeed(9).WithDirections(truths).Draw(100)
            select networks.Estimate(capture).Users.Min(user => user.Direction.AngleTo(truths[0]).Degrees);
        Assert.That(errors.Order().ElementAt(90), Is.LessThan(7));
    }

    [Test]
    public void The_two_engines_read_the_same_bearings()
    {
        using var torch = new TorchEstimator(s_model.Value, refine: false);
        ElboEstimator managed = s_model.Value.CreateEstimator(refine: false);
        foreach (Capture capture in s_scene.WithSeed(9).Draw(50))
        {
            IEnumerable<double> gaps = torch.Estimate(capture).Users.Zip(managed.Estimate(capture).Users, (a, b) => a.Direction.AngleTo(b.Direction).Degrees);
            Assert.That(gaps, Has.Exactly(2).LessThan(0.05));
        }
    }

    [Test]
    public void A_model_keeps_its_bearings_its_heights_and_its_sector([Values] bool forBearings)
    {
        AntennaArray raised = AntennaArray.FromPositions(s_circle.Positions.Select((place, n) => place with { Z = 0.3 * (n % 2) }));
        AntennaArray array = forBearings ? raised.ForBearings() : raised;
        Sector sector = forBearings ? Sector.FromBearings(Angle.FromDegrees(300), Angle.FromDegrees(60)) : Sector.Sphere;
        SimulatedCapture[] truths = [.. CaptureSimulator.For(array).WithSector(sector).WithUsers(1).WithSnrDb(20).Simulate(300)];
        VaeModel model = VaeTrainer.For(array).WithSector(sector).WithUsers(1).WithEpochs(initialization: 1, elbo: 1).Train(truths.Select(truth => truth.Capture));
        using var stream = new MemoryStream();
        model.Save(stream);
        stream.Position = 0;

        VaeModel loaded = VaeModel.Load(stream);

        Assert.That((loaded.Array.MeasuresBearings, loaded.Sector), Is.EqualTo((forBearings, sector)));
        Assert.That(loaded.Array.Positions, Is.EqualTo(array.Positions));
        ElboEstimator estimator = loaded.CreateEstimator();
        Assert.That(truths.Select(truth => estimator.Estimate(truth.Capture).Users[0].Direction.AngleTo(truth.Directions[0]).Degrees), Has.All.LessThan(1));
    }

    [Test]
    public void The_papers_network_is_refused() => Assert.That(
        () => VaeTrainer.For(s_circle).WithUsers(2).WithPreset(TrainingPreset.Paper).Train(s_scene.Draw(100)),
        Throws.ArgumentException.With.Message.Contains("Use the Compact preset"));
}
