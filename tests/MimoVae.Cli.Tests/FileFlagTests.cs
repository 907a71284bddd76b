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

    private double[] Angles(string arguments)
    {
        Run($"estimate {arguments} --out angles.csv");
        ResultFile results = ResultFile.Read(Folder.File("angles.csv"));
        return [.. results.Estimates.SelectMany(estimate => estimate.Users).Select(user => user.Direction.Azimuth.Degrees)];
    }
}
