using System.Globalization;
using System.Numerics;
using MimoVae.Evaluation;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Cli.Tests;

public class OfdmTests : ToolTests
{
    private const string Small = "--elements 8 --subcarrier-count 24";
    private const string Spacing = "--subcarrier-spacing 240e3";

    [Test]
    public void Simulating_training_and_estimating_remove_noise()
    {
        Run($"ofdm simulate --count 120 --snr -5:15 {Small} --out pilots.npy");
        Run($"ofdm simulate --count 20 --seed 2 {Small} --out test.npy --clean clean.npy");

        Run($"ofdm train pilots.npy {Spacing} --steps 60 --out site.mimovae");
        Run($"ofdm estimate test.npy {Spacing} --model site.mimovae --channel h.npy --out paths.csv --plot map.png");

        Assert.That(Error("h.npy", "clean.npy"), Is.LessThan(0.3));
        Assert.That(
            File.ReadLines(Folder.File("paths.csv")).Skip(1).Select(row => row.Split(',')[0]).Distinct().Count(),
            Is.EqualTo(20));
        Assert.That(File.ReadAllBytes(Folder.File("map.png"))[1..4], Is.EqualTo("PNG"u8.ToArray()));
        Assert.That(File.Exists(Folder.File("site.mimovae.checkpoint")), Is.False);
        Assert.That(Run("inspect site.mimovae"), Does.Contain("24 subcarriers 240 kHz apart"));
        Assert.That(
            Try("ofdm estimate test.npy --subcarrier-spacing 30e3 --model site.mimovae").Error,
            Does.Contain("spacing is 30000 Hz and not 240000"));
        Assert.That(
            Try("ofdm estimate test.npy --spacing 0.4 --model site.mimovae").Error, Does.Contain("another array"));
    }

    [Test]
    public void Every_method_fills_the_subcarriers_between_pilots(
        [Values("ls", "lmmse", "shrinkage", "nomp")] string method)
    {
        File.WriteAllLines(Folder.File("even.csv"), Enumerable.Range(0, 12).Select(tooth => $"{2 * tooth}"));
        Run($"ofdm simulate --count 30 --snr 20 --delay-spread 30 --comb 2 --symbols 2 {Small} --out pilots.npy --clean clean.npy");

        Run($"ofdm estimate pilots.npy {Spacing} --subcarriers even.csv --method {method} --channel h.npy");

        Assert.That(NumericArray.Open(Folder.File("h.npy")).Shape, Is.EqualTo(new long[] { 30, 8, 24, 2 }));
        Assert.That(Error("h.npy", "clean.npy"), Is.LessThan(0.02));
    }

    [Test]
    public void Given_rays_come_back_as_paths()
    {
        File.WriteAllText(
            Folder.File("rays.csv"), "azimuth_deg,elevation_deg,delay_ns,power_db\n25,-10,900,0\n-40,20,100,-6\n");
        Run("ofdm simulate --count 1 --snr 40 --rectangular 4x4 --rays rays.csv --out pilots.npy");

        Run($"ofdm estimate pilots.npy {Spacing} --rectangular 4x4 --method nomp --out paths.csv --plot map.svg");

        string[][] rows = [.. File.ReadLines(Folder.File("paths.csv")).Select(row => row.Split(','))];
        IEnumerable<double> Column(string name) =>
            rows.Skip(1).Select(row => double.Parse(row[Array.IndexOf(rows[0], name)], CultureInfo.InvariantCulture));
        Assert.That(Column("azimuth_deg"), Is.EqualTo(new[] { -40.0, 25 }).Within(0.1));
        Assert.That(Column("elevation_deg"), Is.EqualTo(new[] { 20.0, -10 }).Within(0.1));
        Assert.That(Column("delay_ns"), Is.EqualTo(new[] { 100.0, 900 }).Within(0.2));
        Assert.That(Column("power_db"), Is.EqualTo(new[] { -6.0, 0 }).Within(0.1));
        Assert.That(Column("first_arrival"), Is.EqualTo(new[] { 1.0, 0 }));
    }

    [TestCase("subcarrier,element,capture", new long[] { 24, 8, 3 })]
    [TestCase("symbol,capture,subcarrier,element", new long[] { 1, 3, 24, 8 })]
    [TestCase("capture,iq,element,subcarrier", new long[] { 3, 2, 8, 24 })]
    public void The_channel_has_the_inputs_layout(string layout, long[] shape)
    {
        Run($"ofdm simulate --count 3 {Small} --out usual.npy");
        Run($"ofdm estimate usual.npy {Spacing} --method shrinkage --channel expected.npy");
        OfdmAxis[] axes = [.. layout.Split(',').Select(axis => Enum.Parse<OfdmAxis>(axis, ignoreCase: true))];
        Rewrite("usual.npy", "other.npy", new OfdmLayout(axes, shape));
        Rewrite("expected.npy", "other_expected.npy", new OfdmLayout(axes, shape));

        Run($"ofdm estimate other.npy {Spacing} --layout {layout} --method shrinkage --channel h.npy");

        Assert.That(NumericArray.Open(Folder.File("h.npy")).Shape, Is.EqualTo(shape));
        Assert.That(Error("h.npy", "other_expected.npy"), Is.Zero);
    }

    [Test]
    public void A_file_may_hold_the_listed_subcarriers_alone()
    {
        File.WriteAllText(Folder.File("rays.csv"), "angle_deg,delay_ns,power_db\n10,500,0\n");
        File.WriteAllText(
            Folder.File("used.csv"), string.Join(',', Enumerable.Range(-12, 24).Select(tooth => 2 * tooth)));
        Run($"ofdm simulate --count 1 --snr 50 {Small} --subcarrier-spacing 480e3 --rays rays.csv --out pilots.npy");

        string printed = Run($"ofdm estimate pilots.npy {Spacing} --subcarriers used.csv --method ls");

        Assert.That(printed, Does.Contain("47 subcarriers").And.Contain("at 500.0 ns"));
    }

    [Test]
    public void Aliasing_is_named_by_the_simulator_and_by_the_estimator()
    {
        Assert.That(
            Run("ofdm simulate --count 5 --snr 10 --profiles B --delay-spread 2000 --out pilots.npy"),
            Does.Contain("power aliases"));
        Assert.That(
            Run($"ofdm estimate pilots.npy {Spacing} --method ls --channel h.npy"), Does.Contain("Delays may alias"));
    }

    [Test]
    public void NaN_is_refused_or_skipped()
    {
        Run($"ofdm simulate --count 3 {Small} --out pilots.npy");
        byte[] bytes = File.ReadAllBytes(Folder.File("pilots.npy"));
        BitConverter.GetBytes(float.NaN).CopyTo(bytes, bytes.Length - 4);
        File.WriteAllBytes(Folder.File("pilots.npy"), bytes);

        Assert.That(
            Try($"ofdm estimate pilots.npy {Spacing} --method ls --channel h.npy").Error,
            Does.Match("capture 2 .* subcarrier 23 holds NaN"));
        Assert.That(File.Exists(Folder.File("h.npy")), Is.False);
        Assert.That(
            Run($"ofdm estimate pilots.npy {Spacing} --method ls --skip-invalid"), Does.Contain("capture 2: skipped"));
    }

    [Test]
    public void A_routers_guards_are_named_until_its_subcarriers_are_given()
    {
        File.Copy(TestData.Find("wifi/first.npy"), Folder.File("wifi.npy"));
        File.Copy(TestData.Find("wifi/data_subcarriers.csv"), Folder.File("data.csv"));
        const string Estimate =
            "ofdm estimate wifi.npy --subcarrier-spacing 312.5e3 --method shrinkage --channel h.npy";

        Assert.That(Try(Estimate).Error, Does.Contain("junk"));
        Assert.That(Run($"{Estimate} --subcarriers data.csv"), Does.Not.Contain("junk"));
    }

    [TestCase("ofdm estimate c.npy --method ls", "--subcarrier-spacing")]
    [TestCase($"ofdm estimate c.npy {Spacing}", "--method nomp")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --layout capture,element,snapshot", "not a layout")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --layout subcarrier,element,capture", "3 subcarrier(s)")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --rectangular 3x3", "The file has 8 elements")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --sector -30:30", "does not apply to OFDM")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --channel c.npy", "named twice")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --out p.json", "must end in .csv")]
    [TestCase($"ofdm estimate c.npy {Spacing} --method ls --plot p.png --capture 3", "below 3")]
    [TestCase($"ofdm estimate c.npy {Spacing} --model c.npy", "not a MimoVae OFDM model")]
    [TestCase($"ofdm train c.npy {Spacing} --out m.mimovae", "at least 16")]
    [TestCase("ofdm simulate --profiles F --out x.npy", "not one of: A, B")]
    public void Bad_input_exits_with_2_and_leaves_no_file(string commandLine, string cause)
    {
        Run($"ofdm simulate --count 3 {Small} --out c.npy");

        (int code, _, string error) = Try(commandLine);

        Assert.That(code, Is.EqualTo(2));
        Assert.That(error, Does.Contain(cause));
        Assert.That(Directory.GetFiles(Folder.Path), Has.Length.EqualTo(1));
    }

    private double Error(string one, string other) => NumericArray.Open(Folder.File(one)).ReadComplex()
        .Zip(
            NumericArray.Open(Folder.File(other)).ReadComplex(),
            (left, right) => Math.Pow(Complex.Abs(left - right), 2))
        .Average();

    private void Rewrite(string source, string target, OfdmLayout layout)
    {
        var file = new OfdmFile(Folder.File(source), new OfdmFileOptions(SpacingHz: 240e3));
        using var writer = new OfdmWriter(Folder.File(target), file.Shape with { Layout = layout });
        foreach (OfdmCapture capture in file.Read())
        {
            writer.Write(capture);
        }

        writer.Commit();
    }
}
