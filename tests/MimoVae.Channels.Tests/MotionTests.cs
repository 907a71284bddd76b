namespace MimoVae.Channels.Tests;

public class MotionTests
{
    private static readonly CaptureSimulator Line = CaptureSimulator.For(AntennaArray.UniformLinear(4)).WithSnapshots(2);

    private static IEnumerable<TestCaseData> Spaces()
    {
        AntennaArray circle = AntennaArray.Circular(4, 0.3).ForBearings();
        AntennaArray solid = AntennaArray.FromPositions([new(0, 0, 0), new(0.3, 0, 0), new(0, 0.3, 0), new(0, 0, 0.3)]);
        yield return new(AntennaArray.UniformLinear(4), Sector.FromDegrees(-10, 50));
        yield return new(AntennaArray.Rectangular(2, 2), Sector.Cone(Angle.FromDegrees(40)));
        yield return new(circle, Sector.AllRound);
        yield return new(circle, Sector.FromBearings(Angle.FromDegrees(300), Angle.FromDegrees(60)));
        yield return new(solid, Sector.Sphere);
    }

    [TestCaseSource(nameof(Spaces))]
    public void Users_move_within_the_sector_and_no_faster_than_asked(AntennaArray array, Sector sector)
    {
        CaptureSimulator simulator = CaptureSimulator.For(array).WithSector(sector).WithSnapshots(2).WithMotion(Angle.FromDegrees(2));
        Direction[] path = [.. simulator.Simulate(400).Select(item => item.Directions[item.Identities.ToList().IndexOf(1)])];
        Assert.That(path.All(direction => sector.Contains(direction, array)));
        Assert.That(path.Zip(path[1..], (from, to) => from.AngleTo(to).Degrees).Max(), Is.InRange(0.5, 2));
    }

    [Test]
    public void Users_beyond_the_fewest_come_and_go_under_new_identities()
    {
        SimulatedCapture[] all = [.. Line.WithUsers(UserCount.Between(1, 2)).WithMotion(Angle.FromDegrees(0.1)).Simulate(1500)];
        int[] lifetimes =
            [.. all.SelectMany(item => item.Identities).CountBy(identity => identity).OrderBy(entry => entry.Key).Select(entry => entry.Value)];
        Assert.That(lifetimes[0], Is.EqualTo(1500));
        Assert.That(lifetimes[1..^1], Has.Length.AtLeast(2).And.All.InRange(100, 300));
    }

    [Test]
    public void Given_directions_are_the_first_ones()
    {
        CaptureSimulator simulator =
            Line.WithDirections(Direction.FromDegrees(-70), Direction.FromDegrees(20)).WithMotion(Angle.FromDegrees(1));
        Assert.That(simulator.Simulate(1).Single().Directions.Select(direction => direction.Azimuth.Degrees),
            Is.EqualTo(new[] { -70, 20 }).Within(1e-6));
    }

    [Test]
    public void A_user_takes_its_identity_and_its_power_along_its_trajectory()
    {
        SimulatedCapture[] all =
        [
            .. Line.WithTrajectories(capture => Direction.FromDegrees(10 * capture), capture => capture < 2 ? Direction.FromDegrees(5) : null)
                .WithUserPowersDb(20, 0)
                .Simulate(3),
        ];
        Assert.That(all.Select(item => item.Identities), Is.EqualTo(new int[][] { [0, 1], [1, 0], [0] }));
        Assert.That(all[1].Prior!.Covariance.Diagonal().Select(power => power.Real), Is.EqualTo(new[] { 1, 100 }).Within(1e-9));
    }

    [Test]
    public void Motion_refuses_what_it_cannot_simulate()
    {
        Assert.That(() => Line.WithMultipath(2).WithMotion(default).Simulate(1), Throws.ArgumentException.With.Message.Contain("cannot move"));
        Assert.That(
            () => Line.WithTrajectories(_ => Direction.FromDegrees(0, 10)).Simulate(1).ToArray(),
            Throws.ArgumentException.With.Message.Contain("no elevation"));
    }
}
