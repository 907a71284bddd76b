using System.Globalization;
using System.Numerics;
using CsCheck;

namespace MimoVae.Channels.Tests;

public class GeometryTests
{
    [Test]
    public void A_line_answers_with_the_negative_phase_ramp()
    {
        var steering = AntennaArray.UniformLinear(8, 0.58).SteeringVector(Direction.FromDegrees(20));
        for (int n = 0; n < 8; n++)
        {
            Assert.That((steering[n] - Complex.Exp(new(0, -Math.Tau * 0.58 * n * Math.Sin(Math.PI / 9)))).Magnitude, Is.LessThan(1e-12));
        }
    }

    [Test]
    public void A_rectangle_is_numbered_row_by_row()
    {
        var array = AntennaArray.Rectangular(3, 2);
        Assert.That(array.Positions[4], Is.EqualTo(new ElementPosition(0.5, 0.5)));
        Assert.That(array.SteeringVector(Direction.FromCosines(0.2, 0.3))[4].Phase, Is.EqualTo(-Math.PI * 0.5).Within(1e-12));
        Assert.That((array.IsPlanar, array.UniformSpacing), Is.EqualTo((true, (double?)null)));
    }

    [Test]
    public void The_first_element_is_the_phase_reference() =>
        Assert.That(AntennaArray.Circular(7, 1).SteeringVector(Direction.FromDegrees(31, -12))[0], Is.EqualTo(Complex.One));

    [Test]
    public void Only_an_even_rising_line_is_uniform()
    {
        Assert.That(AntennaArray.Linear([3, 3.5, 4]).UniformSpacing, Is.EqualTo(0.5));
        Assert.That(AntennaArray.Linear([0, 0.5, 1.5]).UniformSpacing, Is.Null);
        Assert.That(AntennaArray.Linear([1, 0.5, 0]).UniformSpacing, Is.Null);
    }

    [Test]
    public void A_calibration_applies_coupling_and_then_each_response()
    {
        var ideal = AntennaArray.UniformLinear(3);
        Complex coupling = new(0.1, 0.2), response = new(0, 2);
        var a = ideal.SteeringVector(Direction.FromDegrees(25));
        var real = ideal.WithCalibration(new([1, response, 1], coupling)).SteeringVector(Direction.FromDegrees(25)) * Math.Sqrt((1 + 4 + 1) / 3.0);
        Assert.That((real[0] - (a[0] + (coupling * a[1]))).Magnitude, Is.LessThan(1e-12));
        Assert.That((real[1] - (response * (a[1] + (coupling * (a[0] + a[2]))))).Magnitude, Is.LessThan(1e-12));
    }

    [Test]
    public void Angles_survive_the_trip_through_direction_cosines() =>
        Gen.Select(Gen.Double[-89, 89], Gen.Double[-89, 89]).Sample((azimuth, elevation) =>
        {
            var direction = Direction.FromDegrees(azimuth, elevation);
            return Math.Abs(direction.Azimuth.Degrees - azimuth) < 1e-6 && Math.Abs(direction.Elevation.Degrees - elevation) < 1e-6;
        }, seed: "0000000000a1", threads: 1);

    [Test]
    public void Opposite_endfires_are_far_apart() =>
        Assert.That(Direction.FromDegrees(89).AngleTo(Direction.FromDegrees(-89)).Degrees, Is.EqualTo(178).Within(1e-9));

    [Test]
    public void Endfire_is_a_valid_direction() => Assert.That(Direction.FromDegrees(-90).Azimuth.Degrees, Is.EqualTo(-90));

    [TestCase(0.5, 60)]
    [TestCase(0.58, 59)]
    [TestCase(1.0, 30)]
    [TestCase(2.0, 14)]
    public void The_default_sector_is_the_widest_without_aliases(double spacing, double limit) =>
        Assert.That(AntennaArray.UniformLinear(8, spacing).DefaultSector.MaximumAzimuth.Degrees, Is.EqualTo(limit).Within(1e-9));

    [Test]
    public void A_sector_with_aliases_is_refused()
    {
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.UniformLinear(8, 1), Sector.FromDegrees(-40, 40)), Throws.ArgumentException.With.Message.Contains("-30° to 30°"));
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.Rectangular(4, 4, 1), Sector.FromDegrees(-10, 10, -40, 40)), Throws.ArgumentException);
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.Linear([0, 2, 5]), Sector.Full), Throws.ArgumentException);
    }

    [Test]
    public void A_sector_without_aliases_is_accepted()
    {
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.UniformLinear(8), Sector.Full), Throws.Nothing);
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.UniformLinear(8, 1), Sector.FromDegrees(5, 80)), Throws.Nothing);
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.Linear([0, 1, 2.5]), Sector.Full), Throws.Nothing);
        Assert.That(() => Ambiguity.ThrowIfAmbiguous(AntennaArray.Circular(8, 0.6), Sector.Full), Throws.Nothing);
    }

    [Test]
    public void A_sector_holds_its_edges()
    {
        var sector = Sector.FromDegrees(-30, 50, -10, 20);
        Assert.That(sector.Contains(Direction.FromDegrees(50, -10), AntennaArray.Rectangular(2, 2)));
        Assert.That(sector.Contains(Direction.FromDegrees(50.01, 0), AntennaArray.Rectangular(2, 2)), Is.False);
        Assert.That(sector.Contains(Direction.FromDegrees(0, 20.01), AntennaArray.Rectangular(2, 2)), Is.False);
    }

    [Test]
    public void Impossible_geometry_is_named()
    {
        Assert.That(() => AntennaArray.UniformLinear(1), Throws.InstanceOf<ArgumentException>().With.Message.Contains("number of elements"));
        Assert.That(() => AntennaArray.Rectangular(-2, -2), Throws.InstanceOf<ArgumentException>());
        Assert.That(() => AntennaArray.UniformLinear(4, double.NaN), Throws.InstanceOf<ArgumentException>().With.Message.Contains("spacing"));
        Assert.That(() => AntennaArray.Rectangular(1, 4), Throws.ArgumentException.With.Message.Contains("one line"));
        Assert.That(() => AntennaArray.Linear([0, 0]), Throws.ArgumentException.With.Message.Contains("wavelengths"));
        Assert.That(() => Sector.FromDegrees(10, -10), Throws.ArgumentException);
        Assert.That(() => Direction.FromCosines(0.8, 0.8), Throws.InstanceOf<ArgumentException>());
    }

    [Test]
    public void Text_is_the_same_in_every_locale()
    {
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = comma;
        Assert.That($"{Sector.FromDegrees(-1.5, 2.25)}; {AntennaArray.UniformLinear(4, 0.58)}", Is.EqualTo("-1.5° to 2.25°; uniform line of 4 elements, 0.58 wavelengths apart"));
    }

    [Test]
    public void A_line_ignores_a_sectors_elevation() =>
        Assert.That(Sector.FromDegrees(10, 50).Contains(Direction.FromDegrees(30), AntennaArray.UniformLinear(4)));

    [Test]
    public void A_cone_leaves_out_the_corners_and_the_simulator_stays_inside_it()
    {
        (AntennaArray array, Sector cone) = (AntennaArray.Rectangular(3, 3), Sector.Cone(Angle.FromDegrees(50)));
        Assert.That(cone.Contains(Direction.FromDegrees(45, 45), array), Is.False);
        double[] angles = [.. CaptureSimulator.For(array).WithSector(cone).Simulate(200).SelectMany(truth => truth.Directions).Select(direction => direction.AngleTo(default).Degrees)];
        Assert.That(angles.Max(), Is.InRange(48, 50));
    }

    [Test]
    public void A_planar_sector_is_ambiguous_if_its_widest_row_is() => Assert.That(
        () => Ambiguity.ThrowIfAmbiguous(AntennaArray.Rectangular(8, 8, 0.62), Sector.FromDegrees(-60, 60, 0, 80)), Throws.ArgumentException.With.Message.Contains("ambiguous"));

    [Test]
    public void A_calibration_in_any_unit_is_scaled_to_unit_power() => Assert.That(
        new ArrayCalibration([1e5, 7e5]).ElementResponses.Select(response => response.Real), Is.EqualTo(new[] { 0.2, 1.4 }).Within(1e-12));

    [Test]
    public void A_crowded_sector_is_filled() => Assert.That(
        CaptureSimulator.For(AntennaArray.UniformLinear(128)).WithUsers(64).WithSnapshots(1).Simulate(3)
            .SelectMany(truth => truth.Directions.Zip(truth.Directions.Skip(1), (a, b) => a.AngleTo(b).Degrees)),
        Has.Exactly(3 * 63).GreaterThanOrEqualTo(1));
}
