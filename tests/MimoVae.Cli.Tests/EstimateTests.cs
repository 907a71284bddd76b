using System.Numerics;
using System.Xml.Linq;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli.Tests;

public class EstimateTests : ToolTests
{
    [Test]
    public void Every_method_finds_the_simulated_users([Values("bartlett", "mvdr", "music", "root-music", "esprit", "min-norm", "kr-music", "ml")] string method)
    {
        Run("simulate --count 10 --elements 16 --spacing 0.4 --snapshots 240 --frame 40 --angles -35,11 --snr 10:20 --out c.npy --truth truth.csv");
        Run($"estimate c.npy --method {method} --users 2 --spacing 0.4 --sector -60:60 --threads 1 --out a.csv --gains g.npy");
        Assert.That(File.ReadLines(Folder.File("a.csv")).First(), Does.StartWith("capture,user,angle_deg,"));
        Assert.That(Score("a.csv"), Is.LessThan(0.2));
        Assert.That(NumericArray.Open(Folder.File("g.npy")).Shape, Is.EqualTo(new[] { 10, 2, 240 }));
    }

    [TestCase("--rectangular 4x3", "a.csv", "truth.npy")]
    [TestCase("--circular 0.06 --frequency 5e9 --elements 13 --cone 50", "a.json", "truth.mat")]
    [TestCase("--positions p.csv --sector -40:40 --elevation -20:30", "a.mat", "truth.npz")]
    public void Planar_arrays_give_both_angles(string geometry, string results, string truth)
    {
        File.WriteAllText(Folder.File("p.csv"), "x;y\n0;0\n0,5;0\n1,2;0,1\n0;0,5\n0,6;0,7\n0,1;1,3\n1,1;1");
        Run($"simulate --count 10 --users 1 --snr 25 {geometry} --out c.npy --truth {truth}");
        Run($"estimate c.npy --users 1 {geometry} --out {results}");
        Assert.That(ResultFile.Read(Folder.File(results)).IsPlanar);
        Assert.That(Score(results, truth: truth), Is.LessThan(0.3));
    }

    [Test]
    public void A_range_of_users_keeps_the_captures_that_have_none()
    {
        Run("simulate --count 60 --users 0:5 --separation 4 --snr 5 --out c.npy --truth truth.csv");
        Run("estimate c.npy --users 0:5 --out a.npz");
        Assert.That(ResultFile.Read(Folder.File("a.npz")).Estimates.Select(estimate => estimate.Users.Count), Has.Exactly(60).Items.And.Some.Zero.And.Some.EqualTo(5));
        Assert.That(Score("a.npz", "right_count_rate"), Is.GreaterThan(0.95));
    }

    [Test]
    public void Coherent_users_need_smoothing()
    {
        Run("simulate --count 20 --elements 16 --channel coherent --angles -10,5 --snr 20 --out c.npy --truth truth.csv");
        Run("estimate c.npy --method esprit --users 2 --out plain.csv");
        Run("estimate c.npy --method esprit --tls --users 2 --smoothing 3 --forward-backward --out smooth.csv");
        Assert.That(Score("plain.csv"), Is.GreaterThan(1));
        Assert.That(Score("smooth.csv"), Is.LessThan(0.1));
    }

    [Test]
    [SetCulture("sv-SE")]
    public void The_conjugate_switch_mirrors_the_printed_angle_in_any_locale()
    {
        Run("simulate --count 1 --elements 8 --angles 20.5 --snr inf --out c.npy");
        Assert.That(Try("estimate c.npy --method root-music --users 1").Output.Trim(), Is.EqualTo("capture 0: 20.5°"));
        Assert.That(Try("estimate c.npy --method root-music --users 1 --conjugate").Output.Trim(), Is.EqualTo("capture 0: -20.5°"));
    }

    [Test]
    public void Skipped_captures_keep_their_numbers_in_results_gains_and_scores()
    {
        Run("simulate --count 3 --elements 8 --users 1 --snr 20 --out c.npy --truth truth.csv");
        Capture[] captures = [.. CaptureFile.Open(Folder.File("c.npy"))];
        CaptureWriter.WriteAll(Folder.File("gap.npy"), [captures[0], new Capture(8, 40, new MathNet.Numerics.Complex32[320]), captures[2]]);
        Assert.That(Try("estimate gap.npy --users 1 --out a.csv").Error, Does.Contain("capture 1 is all zeros").And.Contain("--skip-invalid"));
        Assert.That(Directory.GetFiles(Folder.Path, "a.csv*"), Is.Empty);

        Assert.That(Run("estimate gap.npy --users 1 --skip-invalid --out a.csv --gains g.npy"), Does.Contain("1 of 3 captures were skipped"));
        Assert.That(NumericArray.Open(Folder.File("g.npy")).ReadComplex().Chunk(40).Select(gains => gains.All(Complex.IsNaN)), Is.EqualTo(new[] { false, true, false }));
        Assert.That(Score("a.csv"), Is.LessThan(0.2));
        Assert.That(Run("evaluate a.csv --truth truth.csv"), Does.Contain("1 skipped").And.Contain("2, with 2 users"));
        Assert.That(Run("inspect gap.npy"), Does.Contain("3 captures of 8 elements by 40 snapshots").And.Contain("the first is capture 1"));
    }

    [Test]
    public void A_raw_recording_is_cut_into_captures()
    {
        Run("simulate --count 1 --elements 4 --snapshots 100 --angles 20 --snr inf --out c.npy");
        foreach ((int element, byte[] bytes) in File.ReadAllBytes(Folder.File("c.npy"))[128..].Chunk(800).Index())
        {
            File.WriteAllBytes(Folder.File($"rx{element}.bin"), bytes);
        }

        Assert.That(Run("estimate rx0.bin rx1.bin rx2.bin rx3.bin --format cf32 --snapshots 30 --method music --users 1"), Does.Contain("capture 2: 20°").And.Contain("last 10 snapshot"));
    }

    [Test]
    public void A_learned_calibration_serves_the_classical_methods()
    {
        Run("simulate --count 300 --elements 8 --users 1 --snr 15 --gain-error 1 --phase-error 30 --reference r.npy --out c.npy --truth truth.csv");
        Run("calibrate c.npy --users 1 --reference r.npy --out calibration.json");
        Run("estimate c.npy --method music --users 1 --out before.csv");
        Run("estimate c.npy --method music --users 1 --calibration calibration.json --out after.csv");
        Assert.That(Score("after.csv"), Is.LessThan(0.2).And.LessThan(Score("before.csv") / 3));
        Run("plot calibration calibration.json --out calibration.svg");
        Assert.That(File.ReadAllText(Folder.File("calibration.svg")), Does.Contain("<svg"));
    }

    [TestCase("--elements 8", "plot spectrum c.npy --method music --users 1 --capture 2 --out p.svg")]
    [TestCase("--elements 8", "plot angles a.csv --out p.svg")]
    [TestCase("--elements 8", "estimate c.npy --users 1 --plot p.svg")]
    [TestCase("--rectangular 3x3", "plot sky a.csv --out p.svg")]
    public void Pictures_are_drawn(string geometry, string command)
    {
        Run($"simulate --count 3 --users 1 {geometry} --out c.npy");
        Run($"estimate c.npy --users 1 {geometry} --out a.csv");
        Run(command);
        Assert.That(XDocument.Load(Folder.File("p.svg")).Root.Descendants().Count(), Is.GreaterThan(20));
    }

    [Test]
    public void Inspect_lists_the_choices_in_an_ambiguous_file()
    {
        string path = Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.IO.Tests", "Fixtures", "two.npz");
        File.Copy(path, Folder.File("two.npz"));
        Assert.That(Run("inspect two.npz"), Does.Contain("second (3×4×5 complex float64): 2+0i, 4-2i").And.Contain("--variable"));
        Assert.That(Run("inspect two.npz --variable other --layout snapshot,element,capture"), Does.Contain("5 captures of 3 elements by 3 snapshots"));
    }
}
