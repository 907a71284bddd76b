using MimoVae.Channels;
using MimoVae.Subspace;

namespace MimoVae.Evaluation.Tests;

public class ComparisonTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(32);
    private static readonly ClassicalEstimatorBuilder Classical = ClassicalEstimator.For(Line).WithUsers(3);
    private static readonly EstimatorComparison Small = EstimatorComparison.On(CaptureSimulator.For(Line)).WithSnrsDb(10, 0).WithCaptures(30);

    /// <summary>The rates are those of an independent NumPy prototype on 1,000 other captures.</summary>
    [TestCase(0, 0.059, 0.066, 0.013, 0.017)]
    [TestCase(0.9, 0.046, 0.11, 0.071, 0.62)]
    public void The_standard_scenario_has_its_known_miss_rates(double correlation, double bound, double music, double rootMusic, double esprit)
    {
        ComparisonResult result = EstimatorComparison.On(CaptureSimulator.For(Line).WithPrior(ChannelPrior.Correlated(3, correlation)))
            .WithSnrsDb(0).Add("MUSIC", Classical.Music()).Add("root-MUSIC", Classical.RootMusic()).Add("ESPRIT", Classical.Esprit()).Run();
        Assert.That(result.Rows[0].BoundDegrees, Is.EqualTo(bound).Within(8).Percent);
        foreach ((ComparisonRow row, double rate) in result.Rows.Zip([music, rootMusic, esprit]))
        {
            Assert.That(row.Score.MissRate.Value, Is.EqualTo(rate).Within(3 * Math.Sqrt(2 * rate * (1 - rate) / 1000)), row.Method);
        }
    }

    [Test]
    public void Every_method_sees_the_same_captures()
    {
        var shares = new List<double>();
        ComparisonResult result = Small.Add("first", Classical.Music()).Add("second", _ => Classical.Music()).Run(new Recorder(shares));
        Assert.That(result.Rows.Select(row => (row.Method, row.SnrDb)), Is.EqualTo(new[] { ("first", 0.0), ("first", 10.0), ("second", 0.0), ("second", 10.0) }));
        Assert.That(result.Rows[2].Score, Is.EqualTo(result.Rows[0].Score));
        Assert.That(result.Rows[1].Score, Is.EqualTo(Scorer.Evaluate(Classical.Music(), CaptureSimulator.For(Line).WithSnrDb(10).Simulate(30))));
        Assert.That(shares, Is.EqualTo(new[] { 0.5, 1 }));
    }

    [Test]
    [SetCulture("de-DE")]
    public void The_csv_is_the_same_in_every_locale_and_keeps_text_as_text()
    {
        using var folder = new TemporaryFolder();
        Small.Add("=1,\"x\"", Classical.Esprit()).Run().WriteCsv(folder.File("results.csv"));
        string[] lines = File.ReadAllLines(folder.File("results.csv"));
        Assert.That(lines[0], Does.StartWith("method,snr_db,captures,bound_deg,rmse_deg,rmse_deg_low,").And.EndWith(",version"));
        Assert.That(lines[1], Does.StartWith("\"'=1,\"\"x\"\"\",0,30,0.0").And.EndWith(",1"));
        Assert.That(lines[1].Split(','), Has.Length.EqualTo(lines[0].Split(',').Length + 1));
    }

    [Test]
    public void Misuse_is_named_and_a_run_can_be_stopped()
    {
        Assert.That(() => Small.Run(), Throws.InvalidOperationException);
        Assert.That(() => Small.Add("a", Classical.Music()).Add("a", Classical.Esprit()), Throws.ArgumentException.With.Message.Contains("'a'"));
        Assert.That(() => Small.Add("a", Classical.Music()).Run(null, new(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
    }

    private sealed class Recorder(List<double> shares) : IProgress<double>
    {
        public void Report(double value) => shares.Add(value);
    }
}
