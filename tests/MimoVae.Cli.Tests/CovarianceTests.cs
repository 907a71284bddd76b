using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli.Tests;

public class CovarianceTests : ToolTests
{
    [SetUp]
    public void WriteCovariances()
    {
        Run("simulate --count 5 --elements 7 --snapshots 200 --angles -35,11 --snr 10 --out c.npy --truth truth.csv");
        IEnumerable<Capture> covariances = CaptureFile.Open(Folder.File("c.npy"))
            .Select(capture => capture.ToMatrix())
            .Select(samples => Capture.FromMatrix(samples.ConjugateTransposeAndMultiply(samples) / samples.ColumnCount));
        CaptureWriter.WriteAll(Folder.File("r.npy"), covariances);
    }

    [Test]
    public void Covariances_give_the_users([Values("music", "ml")] string method)
    {
        Assert.That(Run($"estimate r.npy --covariance 200 --users 0:4 --method {method} --out a.csv"), Does.Not.Contain("warning"));
        Assert.That(Score("a.csv"), Is.LessThan(0.2));
        Assert.That(Score("a.csv", "right_count_rate"), Is.EqualTo(1));
        Assert.That(Run($"plot spectrum r.npy --covariance 200 --users 2 --method {method} --out p.svg"), Does.Contain("Wrote"));
    }

    [TestCase("r.npy", "probably holds covariances")]
    [TestCase("c.npy --covariance 200", "--covariance needs square matrices")]
    [TestCase("r.npy --covariance 200 --gains g.npy", "--gains needs samples")]
    public void Samples_and_covariances_are_not_mistaken_for_each_other(string arguments, string words) =>
        Assert.That(Try($"estimate {arguments} --users 2 --method music").Error, Does.Contain(words));
}
