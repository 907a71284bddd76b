using System.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO.Tests;

public class DcRemovalTests : FolderTests
{
    private static readonly CaptureFileOptions RemoveDc = new() { Layout = "ces", RemoveDc = true };

    [Test]
    public void Each_capture_loses_its_own_mean()
    {
        CaptureFile file = CaptureFile.Open(Folder.WriteNpy("<c8", [3, 4, 5], Sample.Values(3).Parts()), RemoveDc);

        // Every row of the sample is its own offset plus this ramp.
        Complex[] ramp = [new(-2, 2), new(-1, 1), 0, new(1, -1), new(2, -2)];
        Assert.That(file.Flatten(), Is.EqualTo(Enumerable.Repeat(ramp, 3 * 4).SelectMany(row => row)));
        Assert.That(file.Notes, Has.Some.Contains("mean over each capture"));
    }

    [Test]
    public void Captures_of_one_snapshot_lose_the_mean_of_the_valid_ones()
    {
        Complex[] values = Sample.Values(captures: 13, elements: 4, snapshots: 1);
        values[^1] = double.NaN;
        string path = Folder.WriteNpy("<c8", [13, 4, 1], values.Parts());
        CaptureFile file = CaptureFile.Open(path, RemoveDc with { SkipInvalid = true });

        IEnumerable<Complex> expected = Enumerable.Range(0, 12)
            .SelectMany(capture => Enumerable.Repeat(new Complex(100, 1) * (capture - 5.5), 4));
        Assert.That(file.Flatten(), Is.EqualTo(expected));
        Assert.That(file.Notes, Has.Some.Contains("whole recording"));
    }

    [Test]
    public void Too_few_snapshots_to_show_an_offset_are_refused()
    {
        string path = Folder.WriteNpy("<c8", [3, 4, 1], Sample.Values(3, snapshots: 1).Parts());
        Sample.AssertRefused(() => CaptureFile.Open(path, RemoveDc).Flatten(), "cannot be told from a user");

        Capture single = CaptureFile.Open(path, new() { Layout = "ces" }).First();
        Assert.That(single.WithoutMean, Throws.InvalidOperationException.With.Message.Contains("one snapshot"));
    }

    [Test]
    public void Small_samples_are_not_taken_for_zero([Values(1e-8f, 1e-25f)] float unit)
    {
        float[] values = [1, 2, 3, 4, 5, 6, 9, 8];
        string path = Folder.WriteNpy("<c8", [1, 2, 2], values.Select(value => value * unit));
        Assert.That(CaptureFile.Open(path, RemoveDc).Single().Samples[0].Real, Is.EqualTo(-unit).Within(0.01).Percent);
    }

    [Test]
    public void Small_real_samples_are_not_taken_for_equal()
    {
        string path = Folder.WriteNpy("<c8", [1, 2, 2], [1e-9f, 0, 2e-9f, 0, 3e-9f, 0, 4e-9f, 0]);
        Sample.AssertRefused(() => CaptureFile.Open(path, new() { Layout = "ces" }).Flatten(), "real-valued");
    }

    [Test]
    public void A_capture_that_is_nothing_but_its_offset_is_invalid()
    {
        string path = Folder.WriteNpy("<c8", [1, 2, 2], [1, 2, 1, 2, 3, 4, 3, 4]);
        Sample.AssertRefused(() => CaptureFile.Open(path, RemoveDc).Flatten(), "capture 0 is constant");
        Assert.That(CaptureFile.Open(path, RemoveDc with { SkipInvalid = true }).WithGaps().Single(), Is.Null);
    }
}
