namespace MimoVae.Cli.Tests;

/// <summary>Learns a receiver with element errors, an interferer and DC offsets, and scores it on unseen captures.</summary>
public class LearnedReceiverTests : ToolTests
{
    private const string Errors = "simulate --elements 8 --gain-error 1 --phase-error 20";
    private const string Receiver = $"{Errors} --interferer 70@10 --dc-offset 0:0,0:100,0:30,0:250,0:170,0:60,0:300,0:200";

    [Test]
    public void A_faulty_receiver_is_learned_used_and_shown([Values("--learn-noise", "--noise noise.npy")] string noise)
    {
        Run($"{Receiver} --users 2 --snr 10 --separation 10 --count 400 --out traffic.npy");
        Run($"{Receiver} --users 2 --snr 10 --separation 10 --count 100 --seed 2 --out unseen.npy --truth truth.csv");
        Run($"{Receiver} --users 1 --snr 20 --powers 10 --count 9 --seed 3 --out sweep.npy --truth sweep.csv");
        Run($"{Receiver} --users 1 --snr 10 --powers -100 --count 100 --seed 4 --out noise.npy");

        string learning = Run(
            $"calibrate traffic.npy --users 2 {noise} --learn-positions --coupling --reference sweep.npy --reference-truth sweep.csv --out c.json");
        Assert.That(learning, Does.Not.Contain("DC offset at"));

        Run("estimate unseen.npy --users 2 --out before.csv");
        Assert.That(Score("before.csv"), Is.GreaterThan(2));
        foreach (string method in new[] { "ml", "music" })
        {
            Run($"estimate unseen.npy --users 2 --method {method} --calibration c.json --out after.csv");
            Assert.That(Score("after.csv", "median_degrees"), Is.LessThan(0.25), method);
        }

        Assert.That(Run("inspect c.json"), Does.Match(@"Absorbed sources +(69|70)\.").And.Contain("DC offsets"));
        Run("plot calibration c.json --out c.svg");
        Assert.That(File.ReadAllText(Folder.File("c.svg")), Does.Contain("Noise in each beam"));
    }

    [Test]
    public void A_sweep_needs_no_traffic()
    {
        Run($"{Errors} --users 1 --snr 30 --count 40 --out sweep.npy --truth sweep.npz");
        Run($"{Errors} --users 2 --snr 10 --separation 10 --count 50 --seed 2 --out unseen.npy --truth truth.csv");
        Run("calibrate --reference sweep.npy --reference-truth sweep.npz --out c.json");
        Run("estimate unseen.npy --users 2 --calibration c.json --out a.csv");
        Assert.That(Score("a.csv", "median_degrees"), Is.LessThan(0.2));
    }
}
