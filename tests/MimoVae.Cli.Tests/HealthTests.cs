using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli.Tests;

public class HealthTests : ToolTests
{
    private const string Simulate = "simulate --count 6 --elements 6 --snapshots 500 --users 1 --snr 15 --out c.npy";

    [TestCase("--dead 2,4", "No samples from elements 2, 4")]
    [TestCase("--weak 1:inf", "no signal at element 1")]
    [TestCase("--weak 1:12", "Weak signal at element 1: 12 dB")]
    [TestCase("--late 3:2", "element 3 is 2 snapshot(s) late")]
    [TestCase("--duplicate 5:0", "element 5 has the very samples of element 0")]
    [TestCase("--clip 1", "Clipping at all elements")]
    [TestCase("--dc-offset 0:45", "DC offset at all elements: 0 dB")]
    [TestCase("--iq-imbalance 1:5", "an image of -23 dB")]
    [TestCase("--noise-bandwidth 0.2", "Noise correlated in time")]
    public void A_simulated_fault_is_named_by_inspect_and_estimate(string fault, string words)
    {
        Run($"{Simulate} {fault}");
        Assert.That(Try("inspect c.npy").Output, Does.Contain(words));
        Assert.That(Try("estimate c.npy --users 1 --method music --out a.csv").Error, Does.Contain(words));
    }

    [Test]
    public void A_sound_recording_gets_no_warning()
    {
        Run($"{Simulate} --channel rician --angles 20 --signal-bandwidth 0.2 --noise-spread 1");
        Assert.That(Run("inspect c.npy"), Does.Contain("no fault found"));
        Assert.That(Run("estimate c.npy --users 1 --method music --out a.csv"), Does.Not.Contain("warning"));
    }

    [Test]
    public void Calibrate_warns_once()
    {
        Run($"{Simulate} --clip 1".Replace("--count 6", "--count 40", StringComparison.Ordinal));
        Assert.That(Run("calibrate c.npy --users 1 --out c.json").Split("Clipping at"), Has.Length.EqualTo(2));
    }

    [TestCase("--dead 6", "--dead: The element, counted from 0, must be between 0 and 5")]
    [TestCase("--weak 2", "'2' is not an element and a loss")]
    [TestCase("--interferer 75", "such as 75@10")]
    [TestCase("--dc-offset 0,0", "2 offsets for 6 elements")]
    public void A_bad_fault_is_refused(string fault, string cause) => Assert.That(Try($"{Simulate} {fault}").Error, Does.Contain(cause));

    [Test]
    public void A_narrowed_default_sector_is_announced()
    {
        Run($"{Simulate} --spacing 1");
        Assert.That(Run("estimate c.npy --users 1 --spacing 1"), Does.Contain("narrowed from ±60° to ±30°"));
        Assert.That(Run("estimate c.npy --users 1 --spacing 1 --sector -30:30"), Does.Not.Contain("narrowed"));
    }

    [Test]
    public void A_tiny_spacing_is_doubted()
    {
        Run(Simulate);
        Assert.That(Run("estimate c.npy --users 1 --spacing 0.06"), Does.Contain("only 0.06 wavelengths apart"));
        Assert.That(Run("estimate c.npy --users 1 --spacing 0.06 --frequency 2.44e9"), Does.Not.Contain("metres"));
    }

    [TestCase("--angles 80", "", "(poor fit, source outside the sector, at the sector's edge)", "--sector -90:90")]
    [TestCase("--angles 20", "--spacing 0.06", "no users (unresolved, impossible direction)", "probably in metres")]
    public void A_doubt_is_printed_and_written_with_its_fix(string scene, string flags, string remark, string fix)
    {
        Run($"{Simulate} {scene}".Replace("--elements 6", "--elements 4", StringComparison.Ordinal));
        Assert.That(Try($"estimate c.npy --users 1 --method music {flags}").Output, Does.Contain(remark));
        Assert.That(Run($"estimate c.npy --users 1 --method music {flags} --out a.csv"), Does.Contain("In 6 of 6 captures").And.Contain(fix));
        Assert.That(ResultFile.Read(Folder.File("a.csv")).Estimates.Select(estimate => estimate.Doubts), Has.None.EqualTo(Doubts.None));
    }

    [Test]
    public void Every_doubt_is_summed_up()
    {
        Doubts[] each = [.. Enum.GetValues<Doubts>().Where(doubt => doubt != Doubts.None)];
        var tally = new StatusTally();
        foreach (Doubts doubt in each)
        {
            tally.Add(new ChannelEstimate([]) { Doubts = doubt | Doubts.DcOffset });
        }

        Assert.That(tally.Warnings().ToArray(), Has.Length.EqualTo(each.Length).And.Unique);
        Assert.That(tally.Warnings(), Has.One.StartsWith($"In {each.Length} of {each.Length} captures").And.One.Contains("--frequency"));
    }

    [TestCase("faults/dead_element.npy", "no signal at element 2")]
    [TestCase("faults/dc_only.npy", "DC offset at all elements")]
    [TestCase("faults/dc_source.npy", "DC offset at all elements")]
    [TestCase("faults/iq_imbalance.npy", "an image of -26 dB")]
    [TestCase("faults/filtered_noise.npy", "about 10 snapshots are worth one")]
    [TestCase("faults/filtered_source.npy", "about 10 snapshots are worth one")]
    [TestCase("faults/near_far_45.npy", "no fault found")]
    [TestCase("faults/phase_errors.npy", "no fault found")]
    [TestCase("mmwave60/line6.npy", "no fault found")]
    [TestCase("mmwave60/planar32.npy", "no fault found")]
    [TestCase("ble/planar16.npy", "no fault found")]
    public void A_recording_gets_its_one_verdict(string file, string words)
    {
        File.Copy(TestData.Find(file), Folder.File("c.npy"));
        string[] lines = Run("inspect c.npy --layout ces").Split('\n');
        Assert.That(lines.Single(line => line.StartsWith("Receiver", StringComparison.Ordinal)), Does.Contain(words));
    }
}
