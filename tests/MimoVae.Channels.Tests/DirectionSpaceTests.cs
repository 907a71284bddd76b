namespace MimoVae.Channels.Tests;

/// <summary>Bearings, elements with a z coordinate, and the spaces of directions that go with them.</summary>
public class DirectionSpaceTests
{
    private static readonly AntennaArray s_circle = AntennaArray.Circular(5, 0.35).ForBearings();

    [TestCase(0, 1, 0)]
    [TestCase(90, 0, -1)]
    [TestCase(180, -1, 0)]
    [TestCase(270, 0, 1)]
    public void A_bearing_runs_clockwise_from_x_as_seen_from_above(double degrees, double ux, double uy)
    {
        Direction direction = Bearing(degrees);
        Assert.That((direction.Ux, direction.Uy, direction.Uz), Is.EqualTo((ux, uy, 0.0)).Within(1e-12));
        Assert.That(Direction.FromVector(2 * ux, 2 * uy, 1).Bearing.Degrees, Is.EqualTo(degrees).Within(1e-9));
    }

    [Test]
    public void Bearings_wrap_round()
    {
        Assert.That(Bearing(359).AngleTo(Bearing(1)).Degrees, Is.EqualTo(2).Within(1e-9));
        Assert.That(Bearing(-10).Bearing.Degrees, Is.EqualTo(350).Within(1e-9));
        Assert.That(Bearing(-1e-15).Bearing.Degrees, Is.LessThan(360));
        Assert.That(Bearing(135).ToString(), Is.EqualTo("bearing 135°"));
    }

    [Test]
    public void A_direction_behind_the_plane_keeps_its_side()
    {
        var behind = Direction.FromVector(1, 0, -1);
        Assert.That(behind.Azimuth.Degrees, Is.EqualTo(135).Within(1e-9));
        Assert.That(behind.AngleTo(Direction.FromDegrees(45)).Degrees, Is.EqualTo(90).Within(1e-9));
        Assert.That(Sector.Full.Contains(behind, AntennaArray.Rectangular(3, 3)), Is.False);
        Assert.That(() => Direction.FromVector(0, 0, 0), Throws.InstanceOf<ArgumentException>());
    }

    [Test]
    public void A_clockwise_circle_answers_as_the_formula_for_its_numbering_says([Values(20, 200)] double degrees)
    {
        AntennaArray circle = AntennaArray.Circular(7, 0.45, clockwise: true).ForBearings();
        double PhaseOf(int m) => -Math.Tau * 0.45 * Math.Cos(double.DegreesToRadians(degrees) - (Math.Tau * m / 7));
        var expected = Enumerable.Range(0, 7).Select(m => System.Numerics.Complex.FromPolarCoordinates(1, PhaseOf(m) - PhaseOf(0)));
        Assert.That(circle.SteeringVector(Bearing(degrees)).Zip(expected, (actual, wanted) => (actual - wanted).Magnitude), Has.All.LessThan(1e-12));
    }

    [Test]
    public void An_elements_height_turns_its_phase([Values(0.03, 0.4)] double height)
    {
        AntennaArray array = AntennaArray.FromPositions([new(0, 0, 1), new(0.5, 0, 1), new(0, 0.5, 1), new(0.5, 0.5, 1 + height), new(1, 1, 1)]);
        var direction = Direction.FromDegrees(20, -10);
        double turns = (0.5 * direction.Ux) + (0.5 * direction.Uy) + (height * direction.Uz);
        var expected = System.Numerics.Complex.FromPolarCoordinates(1, -Math.Tau * turns);
        Assert.That((array.SteeringVector(direction)[3] - expected).Magnitude, Is.LessThan(1e-6));
    }

    [TestCase(0, 0, "planar array", "-60° to 60°")]
    [TestCase(0.02, 0, "planar array", "-60° to 60°")]
    [TestCase(0.3, 0, "three-dimensional", "the whole sphere")]
    [TestCase(0, 0.5, "tilted planar", "the whole sphere")]
    public void The_elements_heights_decide_what_an_array_sees(double bumps, double slope, string kind, string sector)
    {
        AntennaArray array = AntennaArray.FromPositions(
            AntennaArray.Rectangular(4, 4).Positions.Select((place, n) => place with { Z = (bumps * Math.Sin(n * n)) + (slope * place.X) }));
        Assert.That(array.ToString(), Does.StartWith(kind));
        Assert.That(array.DefaultSector.ToString(), Is.EqualTo(sector));
    }

    [Test]
    public void A_line_with_slight_heights_is_a_line_and_a_vertical_one_is_refused()
    {
        AntennaArray pitched = AntennaArray.FromPositions(Enumerable.Range(0, 32).Select(n => new ElementPosition(0.5 * n, 0.001 * (n % 3), 0.008 * n)));
        Assert.That((pitched.IsPlanar, pitched.UniformSpacing), Is.EqualTo((false, (double?)null)));
        Assert.That(pitched.SteeringVector(Direction.Boresight)[10].Phase, Is.EqualTo(-Math.Tau * 0.08).Within(1e-6));
        Assert.That(
            () => AntennaArray.FromPositions(Enumerable.Range(0, 8).Select(n => new ElementPosition(0, 0, 0.5 * n))),
            Throws.ArgumentException.With.Message.Contains("does not run along x"));
    }

    [Test]
    public void Survey_errors_do_not_turn_an_upright_plane_round([Values(-0.001, 0.001)] double lean)
    {
        AntennaArray wall = AntennaArray.FromPositions(AntennaArray.Rectangular(4, 4).Positions.Select(place => new ElementPosition(place.X, lean * place.Y, place.Y)));
        Assert.That(Sector.Sphere.Contains(Direction.FromVector(0, 1, 0), wall), Is.True);
        Assert.That(Sector.Sphere.Contains(Direction.FromVector(0, -1, 0), wall), Is.False);
        Assert.That(() => CaptureSimulator.For(wall).WithSector(Sector.FromDegrees(-60, 60, -60, -10)).Simulate(1), Throws.ArgumentException.With.Message.Contains("behind"));
    }

    [TestCase(0.4, false)]
    [TestCase(0.8, true)]
    public void A_tilted_plane_has_the_grating_lobes_of_its_spacing(double spacing, bool hasLobes) => Assert.That(
        Lookalikes.AreOnTiltedPlane(AntennaArray.FromPositions(AntennaArray.Rectangular(4, 4, spacing).Positions.Select(place => place with { Z = 0.2 * place.X }))),
        Is.EqualTo(hasLobes));

    [Test]
    public void A_line_gives_no_bearings() =>
        Assert.That(() => AntennaArray.UniformLinear(4).ForBearings(), Throws.ArgumentException.With.Message.Contains("form a line"));

    [TestCase(300, 60, 10, true)]
    [TestCase(300, 60, 300, true)]
    [TestCase(300, 60, 180, false)]
    [TestCase(-60, 60, 310, true)]
    [TestCase(60, 300, 10, false)]
    [TestCase(-180, 180, 180, true)]
    [TestCase(20, 380, 10, true)]
    public void A_sector_of_bearings_runs_clockwise(double first, double last, double degrees, bool isInside) => Assert.That(
        Sector.FromBearings(Angle.FromDegrees(first), Angle.FromDegrees(last)).Contains(Bearing(degrees), s_circle), Is.EqualTo(isInside));

    [Test]
    public void A_sector_of_the_wrong_kind_is_refused()
    {
        Assert.That(() => CaptureSimulator.For(s_circle).WithSector(Sector.Full).Simulate(1), Throws.ArgumentException.With.Message.Contains("FromBearings"));
        CaptureSimulator onPlane = CaptureSimulator.For(AntennaArray.Rectangular(3, 3));
        Assert.That(() => onPlane.WithSector(Sector.AllRound).Simulate(1), Throws.ArgumentException.With.Message.Contains("ForBearings"));
        Assert.That(() => onPlane.WithSector(Sector.Sphere).Simulate(1), Throws.ArgumentException.With.Message.Contains("front from its back"));
    }

    [Test]
    public void A_step_on_the_sphere_has_its_length_even_over_a_pole([Values(0, 1.5, Math.PI / 2)] double elevation)
    {
        var sphere = new SphereSpace(front: null);
        var from = new Coordinates(3, elevation);
        var step = new Coordinates(0.2, 0.3);
        Coordinates to = sphere.Move(from, step);
        Assert.That(sphere.ToDirection(from).AngleTo(sphere.ToDirection(to)).Radians, Is.EqualTo(step.Length).Within(1e-7));
        Assert.That((sphere.StepBetween(from, to) - step).Length, Is.LessThan(1e-9));
    }

    [Test]
    public void The_simulator_draws_bearings_all_round_and_in_order()
    {
        SimulatedCapture[] truths = [.. CaptureSimulator.For(s_circle).WithUsers(2).WithSnapshots(1).Simulate(400)];
        Assert.That(truths.Select(truth => truth.Directions[1].Bearing > truth.Directions[0].Bearing), Has.All.True);
        var byQuarter = truths.SelectMany(truth => truth.Directions).CountBy(direction => (int)(direction.Bearing.Degrees / 90));
        Assert.That(byQuarter.Select(quarter => quarter.Value), Has.Exactly(4).InRange(160, 240));
    }

    [Test]
    public void The_bound_on_a_circles_bearing_is_the_closed_form([Values(0, 77, 359)] double degrees)
    {
        // For one source of known power: σ²/(2·M·Σ|a′|²), with Σ|a′|² = N·(2π·r)²/2.
        double expected = Math.Sqrt(0.1 / (40 * 5 * Math.Pow(Math.Tau * 0.35, 2)));
        DirectionBound bound = CramerRaoBound.Deterministic(s_circle, [Bearing(degrees)], ChannelPrior.Rayleigh(1), 0.1, 40)[0];
        Assert.That((bound.Azimuth.Radians, bound.Total.Radians), Is.EqualTo((expected, expected)).Within(1e-9));
    }

    [Test]
    public void A_heading_turns_and_reorders_the_users()
    {
        var estimate = new ChannelEstimate([new(Bearing(10)) { BearingStandardError = Angle.FromDegrees(1) }, new(Bearing(350))]);
        ChannelEstimate turned = estimate.WithHeading(Angle.FromDegrees(30));
        Assert.That(turned.Users.Select(user => user.Direction.Bearing.Degrees), Is.EqualTo(new[] { 20, 40 }).Within(1e-9));
        Assert.That(turned.Users[1].BearingStandardError, Is.EqualTo(Angle.FromDegrees(1)));
        Assert.That(() => new ChannelEstimate([new(Direction.Boresight)]).WithHeading(default), Throws.InvalidOperationException);
    }

    [Test]
    public void Only_a_wide_circle_has_bearings_that_look_alike()
    {
        Assert.That(Lookalikes.In(s_circle, Sector.AllRound), Is.Null);
        Assert.That(Lookalikes.In(AntennaArray.Circular(4, 0.6).ForBearings(), Sector.AllRound), Is.Not.Null);
    }

    private static Direction Bearing(double degrees) => Direction.FromBearing(Angle.FromDegrees(degrees));
}
