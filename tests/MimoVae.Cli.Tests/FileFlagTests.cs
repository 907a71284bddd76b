using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli.Tests;

/// <summary>The flags that say how to read captures, from the file to the angles.</summary>
public class FileFlagTests : ToolTests
{
    [Test]
    public void An_offset_stronger_than_the_user_is_removed_on_request()
    {
        Run("simulate --elements 6 --angles 25 --snapshots 200 --snr 5 --count 4 --out clean.npy");
        IEnumerable<Capture> withOffset = CaptureFile.Open(Folder.File("clean.npy"))
            .Select(capture => Capture.FromMatrix(capture.ToMatrix() + new System.Numerics.Complex(2, -2)));
        CaptureWriter.WriteAll(Folder.File("offset.npy"), withOffset);

        Assert.That(Angles("offset.npy --users 0:2 --remove-dc"), Has.Length.EqualTo(4).And.All.EqualTo(25).Within(1));
    }

    [TestCase("--frequency 2440MHz --spacing 0.06")]
    [TestCase("--frequency 2.44ghz --spacing 6cm")]
    [TestCase("--frequency 2.44e9 --spacing 60mm")]
    public void Frequencies_and_lengths_may_have_units(string flags)
    {
        Run("simulate --elements 6 --spacing 0.48834 --angles 50 --snr 40 --count 1 --out six.npy");
        Assert.That(Angles($"six.npy --users 1 {flags}").Single(), Is.EqualTo(50).Within(0.02));
    }

    [TestCase("--frequency 2440 --spacing 0.06", "give 2440MHz")]
    [TestCase("--frequency 2.44 --positions metres.csv", "2.44GHz")]
    [TestCase("--frequency 2440", "give 2440MHz")]
    [TestCase("--frequency 2440MB --spacing 0.06", "a frequency such as")]
    [TestCase("--spacing 6cm", "needs the carrier (--frequency)")]
    public void A_missing_unit_is_asked_for(string flags, string advice)
    {
        File.WriteAllText(Folder.File("metres.csv"), "0\n0.06\n0.12\n");
        Run("simulate --elements 3 --users 1 --count 1 --out three.npy");
        Assert.That(Try($"estimate three.npy --users 1 {flags}").Error, Does.Contain(advice));
    }

    [Test]
    public void A_SigMF_recording_brings_its_geometry_and_carrier_unless_flags_replace_them()
    {
        Run("simulate --elements 3 --spacing 0.3 --angles 30 --snr 40 --count 1 --out wave.npy");
        System.Numerics.Complex[] samples = CaptureFile.Open(Folder.File("wave.npy")).Single().ToMatrix().ToColumnMajorArray();
        File.WriteAllBytes(Folder.File("rx.sigmf-data"), System.Runtime.InteropServices.MemoryMarshal.AsBytes(samples.AsSpan()));
        File.WriteAllText(Folder.File("rx.sigmf-meta"), """
            {"global": {"core:datatype": "cf64_le", "core:num_channels": 3},
             "captures": [{"core:sample_start": 0, "core:frequency": 299792458,
                           "spatial:element_geometry": [{"point": [0, 0, 0]}, {"point": [0, 0.3, 0]}, {"point": [0, 0.6, 0]}]}]}
            """);
        double atTwiceTheSpacing = double.RadiansToDegrees(Math.Asin(0.25));

        Assert.That(Angles("rx.sigmf-meta --users 1").Single(), Is.EqualTo(30).Within(0.1));
        Assert.That(Angles("rx.sigmf-meta --users 1 --spacing 30cm").Single(), Is.EqualTo(30).Within(0.1));
        Assert.That(Angles("rx.sigmf-meta --users 1 --frequency 599.585MHz").Single(), Is.EqualTo(atTwiceTheSpacing).Within(0.1));
        Assert.That(Angles("rx.sigmf-meta --users 1 --spacing 0.6").Single(), Is.EqualTo(atTwiceTheSpacing).Within(0.1));
        Assert.That(Run("estimate rx.sigmf-meta --users 1 --spacing 0.6"), Does.Contain("warning: The recording describes another geometry"));
    }

    [TestCase("tall.npy", "--method music", "snapshot,element (3 elements)", "--layout snapshot,element", new[] { 20.0 })]
    [TestCase("by_channel.cf32", "--elements 5", "--layout element,snapshot", "--layout element,snapshot", new[] { 25.0 })]
    [TestCase("rows_columns.npy", "--rectangular 4x2", "capture,element,element,snapshot", "--layout cees", new[] { 25.0, 25, 25 })]
    [TestCase("rows_columns.npy", "--rectangular 4x2", "Name each one", "--layout capture,row,column,snapshot", new[] { 25.0, 25, 25 })]
    [TestCase("room_to_grow.h5", "--snapshots 100", "capture 3", "", new[] { -30.0, -10, 10, 30 })]
    [TestCase("unlimited_time.h5", "--snapshots 100", "capture 3", "", new[] { -30.0, -10, 10, 30 })]
    public void A_file_that_is_easily_misread_gives_a_hint_that_leads_to_its_angles(string name, string flags, string hint, string fix, double[] angles)
    {
        File.Copy(TestData.Find($"faults/{name}"), Folder.File(name));
        (_, string output, string error) = Try($"estimate {name} --users 1 {flags}");

        Assert.That(output + error, Does.Contain(hint));
        Assert.That(Angles($"{name} --users 1 {flags} {fix}"), Is.EqualTo(angles).Within(1));
    }

    [Test]
    public void Element_axes_that_contradict_the_rectangle_are_named()
    {
        File.Copy(TestData.Find("faults/rows_columns.npy"), Folder.File("panel.npy"));
        Assert.That(Run("estimate panel.npy --users 1 --rectangular 2x4 --layout cees"), Does.Contain("warning: The layout gives 2 rows of 4"));
    }

    private double[] Angles(string arguments)
    {
        Run($"estimate {arguments} --out angles.csv");
        ResultFile results = ResultFile.Read(Folder.File("angles.csv"));
        return [.. results.Estimates.SelectMany(estimate => estimate.Users).Select(user => user.Direction.Azimuth.Degrees)];
    }
}
