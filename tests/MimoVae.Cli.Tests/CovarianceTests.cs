using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Models;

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

    [Test]
    public void A_torch_estimator_takes_covariances_too()
    {
        Run("simulate --count 60 --elements 7 --users 2 --snr 10 --out traffic.npy");
        Run("train traffic.npy --users 2 --width 8 --init-epochs 1 --epochs 1 --out m.mimovae");
        using var estimator = new TorchEstimator(VaeModel.Load(Folder.File("m.mimovae")));
        ChannelEstimate estimate = new CovarianceInput(estimator, snapshots: 200).Estimate(CaptureFile.Open(Folder.File("r.npy")).First());
        Assert.That(estimate.Users.Select(user => user.Direction.Azimuth.Degrees), Is.EqualTo(new[] { -35, 11 }).Within(0.3));
    }

    [TestCase("r.npy", "probably holds covariances")]
    [TestCase("c.npy --covariance 200", "--covariance needs square matrices")]
    [TestCase("r.npy --covariance 200 --gains g.npy", "--gains needs samples")]
    [TestCase("r.npy --covariance 200 --remove-dc", "--covariance does not go with --remove-dc")]
    public void Samples_and_covariances_are_not_mistaken_for_each_other(string arguments, string words) =>
        Assert.That(Try($"estimate {arguments} --users 2 --method music").Error, Does.Contain(words));
}
