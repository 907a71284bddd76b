using MimoVae.IO;

namespace MimoVae.Cli.Tests;

public class BearingTests : ToolTests
{
    private const string Circle = "--circular 0.35 --elements 5 --bearings";

    [Test]
    public void Bearings_go_from_the_simulator_to_a_score_in_every_format([Values("csv", "json", "npz", "mat")] string format)
    {
        string truth = format == "mat" ? "truth.npy" : $"truth.{format}";
        Run($"simulate {Circle} --users 2 --separation 30 --snr 20 --count 60 --out circle.npy --truth {truth}");
        Run($"estimate circle.npy {Circle} --users 2 --out bearings.{format}");

        Assert.That(Score($"bearings.{format}", truth: truth), Is.InRange(0.05, 0.6));
        Assert.That(ResultFile.Read(Folder.File($"bearings.{format}")).Estimates[0].Users[0].BearingStandardError.Value.Degrees, Is.InRange(0.05, 1));
    }

    [Test]
    public void The_bearings_columns_come_after_a_planar_arrays()
    {
        Run($"simulate {Circle} --angles 135 --snr 30 --count 1 --out circle.npy");
        Run("estimate circle.npy --circular 0.35 --elements 5 --users 1 --out planar.csv");
        Run($"estimate circle.npy {Circle} --users 1 --out bearings.csv");

        string[] lines = File.ReadAllLines(Folder.File("bearings.csv"));
        Assert.That(lines[0], Is.EqualTo(File.ReadLines(Folder.File("planar.csv")).First() + ",bearing_deg,bearing_std_error_deg"));
        Assert.That(double.Parse(lines[1].Split(',')[^2], System.Globalization.CultureInfo.InvariantCulture), Is.EqualTo(135).Within(0.2));
    }

    [TestCase("", "bearing 135")]
    [TestCase("--heading 300", "bearing 75")]
    [TestCase("--clockwise", "bearing 225")]
    [TestCase("--method music --sector 90:180", "bearing 135")]
    public void The_flags_turn_and_mirror_a_bearing(string flags, string expected)
    {
        Run($"simulate {Circle} --angles 135 --snr inf --count 1 --out circle.npy");
        Assert.That(Run($"estimate circle.npy {Circle} --users 1 {flags}"), Does.Contain($"capture 0: {expected}°"));
    }

    [Test]
    public void A_heading_applies_to_the_simulator_and_to_references_alike()
    {
        const string Turned = $"{Circle} --heading 100";
        const string Faults = "--gain-error 1 --phase-error 90 --snr 20";
        Run($"simulate {Turned} {Faults} --angles 30 --count 1 --out beacon.npy");
        Run($"simulate {Turned} {Faults} --users 1 --count 200 --out traffic.npy --truth truth.csv");
        Run($"calibrate traffic.npy {Turned} --users 1 --reference beacon.npy --reference-direction 30 --out cables.json");
        Run($"estimate traffic.npy {Turned} --users 1 --calibration cables.json --out bearings.csv");
        Assert.That(Score("bearings.csv"), Is.LessThan(0.3));
    }

    [Test]
    public void A_heading_applies_to_a_simulated_interferer()
    {
        Run($"simulate {Circle} --heading 100 --users 0:1 --interferer 30@60 --count 1 --out circle.npy");
        Assert.That(Run($"estimate circle.npy {Circle} --heading 100 --users 1 --method bartlett"), Does.Match(@"bearing (30|29\.9)"));
    }

    [Test]
    public void A_truth_of_plain_angles_is_read_as_bearings_and_scored_across_north()
    {
        Run($"simulate {Circle} --angles 359 --snr inf --count 1 --out circle.npy");
        Run($"estimate circle.npy {Circle} --users 1 --out bearings.csv");
        File.WriteAllText(Folder.File("truth.csv"), "capture,angle_deg\n0,1\n");
        Assert.That(Score("bearings.csv"), Is.EqualTo(2).Within(0.01));
    }

    [Test]
    public void Compass_bearings_beside_a_lines_angles_are_passed_over()
    {
        File.WriteAllText(Folder.File("angles.csv"), "capture,angle_deg,bearing_deg\n0,10,200\n");
        File.WriteAllText(Folder.File("truth.csv"), "capture,angle_deg,bearing\n0,11,NE\n");
        Assert.That(Score("angles.csv"), Is.EqualTo(1).Within(1e-6));
    }

    [Test]
    public void Results_without_any_user_still_hold_bearings([Values("csv", "npz")] string format)
    {
        Run($"simulate {Circle} --users 1 --snr -40 --count 3 --out circle.npy --truth truth.csv");
        Run($"estimate circle.npy {Circle} --users 0:2 --out bearings.{format}");
        Assert.That(Score($"bearings.{format}", "right_count_rate"), Is.Zero);
    }

    [Test]
    public void A_flat_array_without_the_flag_gets_a_hint()
    {
        Run($"simulate {Circle} --users 1 --count 2 --out circle.npy");
        Assert.That(Run("estimate circle.npy --circular 0.35 --elements 5 --users 1"), Does.Contain("add --bearings"));
        Assert.That(Run($"estimate circle.npy {Circle} --users 1"), Does.Not.Contain("add --bearings"));
    }

    [TestCase("--elements 5 --bearings", "form a line")]
    [TestCase("--circular 0.35 --elements 5 --heading 10", "--heading needs --bearings")]
    [TestCase("--elements 5 --clockwise", "--clockwise needs --circular")]
    [TestCase($"{Circle} --cone 40", "does not go with bearings")]
    [TestCase($"{Circle} --method esprit", "needs a uniform line")]
    public void What_does_not_go_with_bearings_is_refused(string flags, string message)
    {
        Run($"simulate {Circle} --users 1 --count 2 --out circle.npy");
        (int code, _, string error) = Try($"estimate circle.npy --users 1 {flags}");
        Assert.That(code, Is.Not.Zero);
        Assert.That(error, Does.Contain(message));
    }

    [Test]
    public void Bearings_are_drawn_on_a_compass_rose()
    {
        Run($"simulate {Circle} --users 2 --snr 10 --count 20 --out circle.npy");
        Run($"estimate circle.npy {Circle} --users 2 --out bearings.csv");
        Run("plot bearings bearings.csv --out rose.svg");
        Run($"plot spectrum circle.npy {Circle} --users 2 --out spectrum.svg");
        Assert.That(File.ReadAllText(Folder.File("rose.svg")), Does.Contain("330°").And.Contain("capture 19"));
        Assert.That(File.ReadAllText(Folder.File("spectrum.svg")), Does.Contain("330°").And.Contain("95% interval"));
    }

    [Test]
    public void Elements_with_heights_find_a_source_behind_them([Values("csv", "npy")] string format)
    {
        IEnumerable<string> rows = Enumerable.Range(0, 8).Select(n => FormattableString.Invariant($"{0.4 * (n & 1)},{0.2 * (n & 2)},{0.1 * (n & 4)}"));
        File.WriteAllLines(Folder.File("cube.csv"), rows.Prepend("x,y,z"));
        Run($"simulate --positions cube.csv --angles 150:-20,10:40 --snr 20 --count 10 --out cube.npy --truth truth.{format}");
        Run("estimate cube.npy --positions cube.csv --users 2 --out sphere.csv");

        Assert.That(Score("sphere.csv", truth: $"truth.{format}"), Is.LessThan(0.8));
        Assert.That(ResultFile.Read(Folder.File("sphere.csv")).Estimates[0].Users[1].Direction.Azimuth.Degrees, Is.EqualTo(150).Within(2));
    }
}
