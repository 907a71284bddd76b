using System.Numerics;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

/// <summary>
/// Opens the result, truth and calibration files that release 1.0.0 wrote. If one of these tests fails, a reader has
/// broken what users stored: mend the reader, and leave the files alone.
/// </summary>
public sealed class FormatOneTests
{
    /// <summary>A CSV file has ten digits of each direction cosine.</summary>
    private const double Tolerance = 1e-7;

    private static readonly string s_folder = Path.Combine(TestData.RepositoryRoot, "tests", "MimoVae.IO.Tests", "Format1");
    private static readonly string[] s_arrays = ["line", "plane"];
    private static readonly string[] s_resultFormats = ["csv", "json", "npz", "mat"];
    private static readonly string[] s_truthFormats = [.. s_resultFormats, "npy"];

    private static readonly ArrayCalibration s_calibration = new(
        [Complex.One, new Complex(0.9, -0.1234567890123), Complex.Zero, new Complex(-1.1, 2e-7)],
        coupling: new Complex(0.05, -0.025));

    [Test]
    public void Results_come_back_whole(
        [ValueSource(nameof(s_arrays))] string array, [ValueSource(nameof(s_resultFormats))] string format)
    {
        ChannelEstimate?[] written = Estimates(array);

        var file = ResultFile.Read(Path.Combine(s_folder, $"results-{array}.{format}"));

        Assert.That(file.IsPlanar, Is.EqualTo(array == "plane"));
        Assert.That(file.Estimates.Select(estimate => estimate?.Status), Is.EqualTo(written.Select(estimate => estimate?.Status)));
        Assert.That(file.Estimates.Select(Numbers), Is.EqualTo(written.Select(Numbers)).Within(Tolerance));
    }

    [Test]
    public void True_directions_come_back_whole(
        [ValueSource(nameof(s_arrays))] string array, [ValueSource(nameof(s_truthFormats))] string format)
    {
        Direction[][] written = Truths(array);

        var file = TruthFile.Read(Path.Combine(s_folder, $"truth-{array}.{format}"), written.Length, array == "plane");

        Assert.That(file.Directions.Select(Degrees), Is.EqualTo(written.Select(Degrees)).Within(Tolerance));
    }

    [Test]
    public void A_calibration_comes_back_whole()
    {
        ArrayCalibration read = CalibrationFile.Read(Path.Combine(s_folder, "calibration.json"));

        Assert.That(read.ElementResponses, Is.EqualTo(s_calibration.ElementResponses));
        Assert.That(read.Coupling, Is.EqualTo(s_calibration.Coupling));
    }

    [Test]
    [Explicit("This made the files, in a checkout of the release. It refuses to replace them.")]
    public void Write_the_files()
    {
        Assert.That(Directory.Exists(s_folder), Is.False);
        CalibrationFile.Write(Path.Combine(s_folder, "calibration.json"), s_calibration);
        foreach (string name in s_arrays)
        {
            AntennaArray array = name == "plane" ? AntennaArray.Rectangular(3, 3) : AntennaArray.UniformLinear(8);
            foreach (string format in s_resultFormats)
            {
                ResultWriter.WriteAll(Path.Combine(s_folder, $"results-{name}.{format}"), array, Estimates(name));
            }

            foreach (string format in s_truthFormats)
            {
                using var writer = new TruthWriter(Path.Combine(s_folder, $"truth-{name}.{format}"), array);
                Array.ForEach(Truths(name), writer.Write);
                writer.Commit();
            }
        }
    }

    /// <summary>Every status, a skipped capture, one without users, and values that a method may leave out.</summary>
    private static ChannelEstimate?[] Estimates(string array)
    {
        bool planar = array == "plane";
        return
        [
            new([User(-41.25, 12.5, 0.031), User(7.0625, -20.75, 0.5)], FitStatus.Fits) { NoiseVariance = 0.0125 },
            null,
            new([], FitStatus.Fits) { NoiseVariance = 3.5e-6 },
            new([User(-3, 1, 0.25), User(15.5, 33, 1.75), User(59.875, -2, 90)], FitStatus.PoorFit) { NoiseVariance = 4200 },
            new([new UserEstimate(At(22.125, -8.5))], FitStatus.Unresolved),
            new([new UserEstimate(At(0, 0))], FitStatus.Unchecked),
        ];

        Direction At(double azimuth, double elevation) => Direction.FromDegrees(azimuth, planar ? elevation : 0);

        UserEstimate User(double azimuth, double elevation, double error) => new(At(azimuth, elevation), new Complex32[] { new(3, 4) })
        {
            AzimuthStandardError = Angle.FromDegrees(error),
            ElevationStandardError = planar ? Angle.FromDegrees(error / 2) : null,
        };
    }

    private static Direction[][] Truths(string array) =>
        [.. Estimates(array).Select(estimate => estimate?.Users.Select(user => user.Direction).ToArray() ?? [])];

    private static double[] Degrees(IEnumerable<Direction> directions) =>
        [.. directions.SelectMany(direction => new[] { direction.Azimuth.Degrees, direction.Elevation.Degrees })];

    private static double?[] Numbers(ChannelEstimate? estimate) =>
        estimate is null ? [] : [estimate.NoiseVariance, .. estimate.Users.SelectMany(Numbers)];

    private static double?[] Numbers(UserEstimate user) =>
    [
        user.Direction.Azimuth.Degrees,
        user.Direction.Elevation.Degrees,
        user.AzimuthStandardError?.Degrees,
        user.ElevationStandardError?.Degrees,
    ];
}
