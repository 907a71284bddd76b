using System.Numerics;
using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Cli.Tests;

/// <summary>Carries calibrations that are built by hand through the files and the commands.</summary>
public class CalibrationPartsTests : ToolTests
{
    private const int Elements = 8;
    private const int VersionOffset = 12;
    private const string Simulate = "simulate --count 60 --users 1 --snr 15 --calibration c.json --out c.npy --truth truth.csv";
    private const string Train = "train c.npy --users 1 --width 8 --init-epochs 1 --epochs 1";

    private static readonly AntennaArray s_line = AntennaArray.UniformLinear(Elements);
    private static readonly ArrayCalibration s_basic = ArrayCalibration.Random(Elements, 1, Angle.FromDegrees(20), seed: 1);

    private static readonly string[] s_parts =
        ["coupling matrix", "position errors", "noise covariance", "offsets", "warp", "pattern", "direction error"];

    private static ArrayCalibration Whole => s_parts.Aggregate(s_basic, Add);

    [Test]
    public void Each_part_comes_back_exactly_and_only_from_format_2()
    {
        Write(s_basic);
        Run(Simulate);
        Run($"{Train} --calibration c.json --out m.mimovae");
        VaeModel model = VaeModel.Load(Folder.File("m.mimovae"));
        Assert.That(File.ReadAllText(Folder.File("c.json")), Does.Contain("\"format_version\": 1"));
        Assert.That(File.ReadAllBytes(Folder.File("m.mimovae"))[VersionOffset], Is.EqualTo(1));
        Assert.That(File.ReadAllText(Folder.File("m.mimovae")), Does.Not.Contain("calibration_parts"));

        foreach (string part in s_parts)
        {
            ArrayCalibration calibration = Add(s_basic, part);
            model.WithCalibration(calibration).Save(Folder.File("part.mimovae"));
            Run("calibrate --model part.mimovae --out part.json");

            Assert.That(File.ReadAllBytes(Folder.File("part.mimovae"))[VersionOffset], Is.EqualTo(2), part);
            Assert.That(File.ReadAllText(Folder.File("part.mimovae")), Does.Contain(part));
            Assert.That(File.ReadAllText(Folder.File("part.json")), Does.Contain("\"format_version\": 2"));
            Assert.That(Contents(CalibrationFile.Read(Folder.File("part.json"))), Is.EqualTo(Contents(calibration)), part);
        }
    }

    [Test]
    public void An_OFDM_model_keeps_every_part_of_the_response()
    {
        var response = new ArrayCalibration(Whole) { NoiseCovariance = null, Offsets = null };
        Write(response);
        Run("ofdm simulate --count 20 --subcarrier-count 16 --subcarrier-spacing 240e3 --calibration c.json --out p.npy");
        Run("ofdm train p.npy --subcarrier-spacing 240e3 --calibration c.json --steps 10 --out m.mimovae");
        Assert.That(Contents(OfdmModel.Load(Folder.File("m.mimovae")).Array.Calibration), Is.EqualTo(Contents(response)));
    }

    [TestCase("offsets", "[[1, 2]]", "needs lists of 8 pairs")]
    [TestCase("offsets", "[[1],[1],[1],[1],[1],[1],[1],null]", "not a pair")]
    [TestCase("offsets", "\"none\"", "$.offsets")]
    [TestCase("noise_covariance", "[null,null,null,null,null,null,null,null]", "needs lists of 8 pairs")]
    [TestCase("coupling_matrix", "[]", "needs 8 rows")]
    [TestCase("warp", """{"centres": [[0, 0]], "width": 0, "weights": [[[1, 0]]]}""", "positive width")]
    [TestCase("warp", """{"centres": [[0, 0]], "width": 1, "weights": [[[1e300, 0]]]}""", "too large")]
    [TestCase("warp", """{"centres": [], "width": 1, "weights": []}""", "1 to 256 centres")]
    [TestCase("warp", """{"width": 1}""", "$.warp")]
    [TestCase("pattern", """{"centres": [[0, 0]], "width": 1, "weights": [[[1, 0]]]}""", "needs lists of 8 pairs")]
    [TestCase("direction_error", "[-1, 0, 0]", "not negative")]
    public void A_bad_part_is_refused_with_its_cause(string key, string value, string cause)
    {
        Write(Whole);
        JsonNode json = JsonNode.Parse(File.ReadAllText(Folder.File("c.json")));
        json[key] = JsonNode.Parse(value);
        File.WriteAllText(Folder.File("c.json"), json.ToJsonString());
        Assert.That(
            () => CalibrationFile.Read(Folder.File("c.json")),
            Throws.TypeOf<MimoVaeFormatException>().With.Message.Contains(cause).And.Message.Contains("Export the calibration again"));
    }

    [Test]
    public void Only_what_depends_on_direction_is_tied_to_its_geometry()
    {
        Write(Whole);
        Assert.That(Try($"{Simulate} --spacing 0.4").Error, Does.Contain("belong to another geometry"));
        Write(Add(s_basic, "noise covariance"));
        Run($"{Simulate} --spacing 0.4");
    }

    [Test]
    public void The_estimators_use_every_part([Values("ml", "music")] string method)
    {
        Write(Whole);
        Run(Simulate);
        Assert.That(Run($"estimate c.npy --users 1 --method {method} --calibration c.json --out a.csv"), Does.Not.Contain("DC offset"));
        Assert.That(Score("a.csv", "median_degrees"), Is.LessThan(0.15));
        Assert.That(Run($"estimate c.npy --users 1 --method {method} --out a.csv"), Does.Contain("DC offset at"));
        Assert.That(Score("a.csv", "median_degrees"), Is.GreaterThan(1));
    }

    [Test]
    public void Offsets_are_not_removed_twice([Values("--method ml --users 1 --calibration c.json", "--model m.mimovae")] string estimator)
    {
        Write(Whole);
        Run(Simulate);
        Run($"{Train} --calibration c.json --out m.mimovae");
        Assert.That(Run($"estimate c.npy {estimator} --remove-dc --out a.csv"), Does.Contain("offsets are not used"));
        Assert.That(Score("a.csv", "median_degrees"), Is.LessThan(0.15));
    }

    [TestCase(0.25, false)]
    [TestCase(1, true)]
    public void A_weak_element_gets_a_warning_unless_the_calibration_knows_it(double response, bool warns)
    {
        Write(new(Enumerable.Range(0, Elements).Select(n => new Complex(n == 1 ? response : 1, 0))));
        Run("simulate --count 6 --elements 8 --users 1 --snr 20 --snapshots 500 --weak 1:12 --out c.npy");
        Assert.That(Run("estimate c.npy --users 1 --method music --calibration c.json --out a.csv").Contains("Weak signal"), Is.EqualTo(warns));
    }

    [Test]
    public void Inspect_counts_dead_elements_apart()
    {
        Write(new(Enumerable.Range(0, Elements).Select(n => new Complex(n == 1 ? 0 : 1, 0))));
        Assert.That(Run("inspect c.json"), Does.Contain("8 elements with gains from 0.6 to 0.6 dB").And.Contain("1 of them dead"));
    }

    [Test]
    public void Inspect_and_plot_show_every_part()
    {
        Write(Whole);
        string text = Run("inspect c.json");
        Run("plot calibration c.json --out c.svg");
        string picture = File.ReadAllText(Folder.File("c.svg"));

        Assert.That(text, Does.Match(@"Absorbed sources +(69\.9|70)").And.Match(@"DC offsets +up to 2 ").And.Match(@"Error left +0\.057°"));
        Assert.That(text, Does.Contain("Coupling").And.Contain("Position errors").And.Contain("levels span").And.Contain("depends on direction"));
        string[] panels = ["Noise at each", "Noise in each beam", "DC offsets", "Coupling", "Position errors", "Bend of the", "Element patterns"];
        Assert.That(panels.Where(picture.Contains), Is.EqualTo(panels));
    }

    [TestCase("c.npy --users 1 --reference-truth truth.csv", "--reference-truth needs --reference")]
    [TestCase("--reference c.npy --reference-truth truth.csv --reference-direction 5", "does not go with --reference-truth")]
    [TestCase("--reference c.npy --reference-truth truth.csv", "gives 2 directions for reference 0")]
    [TestCase("--noise c.npy", "--noise needs captures to learn from")]
    public void Flags_that_cannot_be_used_are_refused(string arguments, string cause)
    {
        Run("simulate --count 3 --elements 8 --users 2 --out c.npy --truth truth.csv");
        Assert.That(Try($"calibrate {arguments} --out c.json").Error, Does.Contain(cause));
    }

    private static ArrayCalibration Add(ArrayCalibration calibration, string part)
    {
        Coordinates[] centres = [new(-0.5, 0), new(0.1, 0), new(0.6, 0)];
        IEnumerable<int> elements = Enumerable.Range(0, Elements);
        return part switch
        {
            "coupling matrix" => new(calibration) { CouplingMatrix = 0.03 * CreateMatrix.Random<Complex>(Elements, Elements, seed: 6) },
            "position errors" => new(calibration) { PositionErrors = [.. elements.Select(n => new ElementPosition(0.05 * Math.Sin(n * n), 0))] },
            "offsets" => new(calibration) { Offsets = [.. elements.Select(n => Complex.FromPolarCoordinates(2, n * n))] },
            "warp" => new(calibration) { Warp = new(centres, 0.4, CreateMatrix.Dense(3, 1, (c, _) => new Complex(0.03 * Math.Cos(2 * c), 0))) },
            "pattern" => new(calibration) { Pattern = new(centres, 0.5, 0.1 * CreateMatrix.Random<Complex>(3, Elements, seed: 7)) },
            "direction error" => new(calibration) { DirectionError = new(1e-6, 0, 0) },
            _ => new(calibration) { NoiseCovariance = Interference(s_parts.Except([part]).Aggregate(s_basic, Add)) },
        };
    }

    /// <summary>White noise, and an interferer at 70° as the calibrated array receives it.</summary>
    private static Matrix<Complex> Interference(ArrayCalibration calibration)
    {
        var glare = s_line.WithCalibration(calibration).SteeringVector(Direction.FromDegrees(70));
        return (100 * glare.OuterProduct(glare.Conjugate())) + CreateMatrix.DenseIdentity<Complex>(Elements);
    }

    private static object[] Contents(ArrayCalibration calibration) =>
    [
        calibration.ElementResponses,
        calibration.CouplingMatrix?.ToArray(),
        calibration.PositionErrors,
        calibration.NoiseCovariance?.ToArray(),
        calibration.Offsets,
        Contents(calibration.Warp),
        Contents(calibration.Pattern),
        calibration.DirectionError,
    ];

    private static object[] Contents(SmoothField field) => field is null ? null : [field.Centres.ToArray(), field.Width, field.Weights.ToArray()];

    private void Write(ArrayCalibration calibration) =>
        CalibrationFile.Write(Folder.File("c.json"), s_line.WithCalibration(calibration).Calibration);
}
