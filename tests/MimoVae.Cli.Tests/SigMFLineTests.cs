using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli.Tests;

/// <summary>The methods that need a uniform line, on the lines that SigMF recordings state.</summary>
public class SigMFLineTests : ToolTests
{
    private const double Carrier = 2.44e9;
    private const double Wavelength = 299_792_458 / Carrier;

    private static readonly double[] Truth = [-12, 41];

    [TestCase("--method root-music")]
    [TestCase("--method esprit --sector -20:50")]
    [TestCase("--method music --smoothing 2 --forward-backward")]
    [TestCase("--method kr-music")]
    [TestCase("--method ml")]
    public void A_line_listed_from_left_to_right_gives_its_angles(string flags)
    {
        WriteRecording(step: -0.4);
        Assert.That(Angles(flags), Is.EqualTo(Truth).Within(0.5));
    }

    [Test]
    public void Its_calibration_and_gains_keep_the_order_of_the_rows()
    {
        var calibration = ArrayCalibration.Random(6, 2, Angle.FromDegrees(60), 1);
        CalibrationFile.Write(Folder.File("cal.json"), calibration);
        WriteRecording(step: -0.4, calibration);

        Assert.That(Angles("--method root-music --calibration cal.json --gains roots.npy"), Is.EqualTo(Truth).Within(0.1));
        Angles("--method music --calibration cal.json --gains peaks.npy");
        var ofRoots = CaptureFile.Open(Folder.File("roots.npy"), new() { Layout = "ces" }).Single().ToMatrix();
        var ofPeaks = CaptureFile.Open(Folder.File("peaks.npy"), new() { Layout = "ces" }).Single().ToMatrix();
        Assert.That((ofRoots - ofPeaks).FrobeniusNorm(), Is.LessThan(0.01 * ofPeaks.FrobeniusNorm()));
    }

    [TestCase("--conjugate")]
    [TestCase("--conjugate --spacing 0.5")]
    public void Conjugating_such_a_line_still_gives_its_angles(string flags)
    {
        WriteRecording(step: -0.5);
        Assert.That(Angles($"--method music {flags}"), Is.EqualTo(Truth).Within(0.1));
        Assert.That(Run($"estimate rx.sigmf-meta --users 2 --method music {flags}"), Does.Not.Contain("another geometry"));
    }

    [Test]
    public void A_line_stated_to_the_millimetre_is_uniform([Values(0.5, -0.5)] double step)
    {
        WriteRecording(step, decimals: 3);
        Assert.That(Angles("--method esprit"), Is.EqualTo(Truth).Within(0.2));
    }

    [Test]
    public void An_uneven_line_stays_uneven()
    {
        WriteRecording(step: 0.45, decimals: 2);
        Assert.That(Try("estimate rx.sigmf-meta --users 2 --method esprit").Error, Does.Contain("needs a uniform line"));
    }

    /// <summary>Six elements along SigMF's y, which is our x, with a step in wavelengths.</summary>
    private void WriteRecording(double step, ArrayCalibration calibration = null, int decimals = 12)
    {
        double[] places = [.. Enumerable.Range(0, 6).Select(n => n * step)];
        Capture capture = CaptureSimulator.For(AntennaArray.Linear(places).WithCalibration(calibration))
            .WithDirections(Direction.FromDegrees(Truth[0]), Direction.FromDegrees(Truth[1]))
            .WithSnapshots(400)
            .WithSnrDb(30)
            .Simulate(1).Single().Capture;
        Complex[] samples = capture.ToMatrix().ToColumnMajorArray();
        File.WriteAllBytes(Folder.File("rx.sigmf-data"), MemoryMarshal.AsBytes(samples.AsSpan()));

        string points = JsonSerializer.Serialize(
            places.Select(place => new { point = new[] { 0, Math.Round(place * Wavelength, decimals), 0 } }));
        File.WriteAllText(Folder.File("rx.sigmf-meta"), $$"""
            {"global": {"core:datatype": "cf64_le", "core:num_channels": 6},
             "captures": [{"core:sample_start": 0, "core:frequency": 2.44e9, "spatial:element_geometry": {{points}} }]}
            """);
    }

    private double[] Angles(string flags)
    {
        Run($"estimate rx.sigmf-meta --users 2 {flags} --out angles.csv");
        ChannelEstimate estimate = ResultFile.Read(Folder.File("angles.csv")).Estimates.Single();
        return [.. estimate.Users.Select(user => user.Direction.Azimuth.Degrees)];
    }
}
