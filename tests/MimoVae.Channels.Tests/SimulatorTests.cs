using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class SimulatorTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(8);
    private static readonly CaptureSimulator Simulator = CaptureSimulator.For(Line);

    private static IEnumerable<ChannelPrior> Priors() =>
    [
        ChannelPrior.Rayleigh(3), ChannelPrior.Rician(3), ChannelPrior.Correlated(3), ChannelPrior.Coherent(3),
        new(CreateVector.Dense<Complex>([new(0, 1), 0]), CreateMatrix.DenseOfArray(new Complex[,] { { 1, new(0, 0.5) }, { new(0, -0.5), 0.5 } })),
    ];

    [TestCaseSource(nameof(Priors))]
    public void Gains_have_the_priors_mean_and_covariance(ChannelPrior prior)
    {
        Matrix<Complex> gains = Simulator.WithPrior(prior).WithSnapshots(20_000).Simulate(1).Single().Gains;
        var centred = gains.MapIndexed((k, _, gain) => gain - prior.Mean[k]);
        Assert.That((centred.RowSums() / 20_000).InfinityNorm(), Is.LessThan(0.03));
        Assert.That(((centred.ConjugateTransposeAndMultiply(centred) / 20_000) - prior.Covariance).FrobeniusNorm(), Is.LessThan(0.05));
        Assert.That((centred.TransposeAndMultiply(centred) / 20_000).FrobeniusNorm(), Is.LessThan(0.08), "the gains are circular");
    }

    [Test]
    public void The_noise_is_white_with_the_variance_of_the_snr()
    {
        SimulatedCapture truth = Simulator.WithSnrDb(10).WithSnapshots(10_000).Simulate(1).Single();
        var noise = truth.Capture.ToMatrix() - (Line.SteeringMatrix(truth.Directions) * truth.Gains);
        Assert.That(truth.NoiseVariance, Is.EqualTo(0.1).Within(1e-12));
        Assert.That(((noise.ConjugateTransposeAndMultiply(noise) / 1000) - CreateMatrix.DenseIdentity<Complex>(8)).FrobeniusNorm(), Is.LessThan(0.11));
    }

    [Test]
    public void Directions_are_sorted_separated_and_uniform_in_angle()
    {
        double[][] angles = [.. Simulator.WithSnapshots(1).WithMinimumSeparation(Angle.FromDegrees(2)).Simulate(3000).Select(c => c.Directions.Select(d => d.Azimuth.Degrees).ToArray())];
        Assert.That(angles.Min(a => Math.Min(a[1] - a[0], a[2] - a[1])), Is.InRange(2, 2.1));
        Assert.That(angles.SelectMany(a => a).Max(Math.Abs), Is.InRange(59.9, 60));
        Assert.That(angles.SelectMany(a => a).Average(Math.Abs), Is.EqualTo(30.3).Within(0.7));
    }

    [Test]
    public void A_seed_repeats_and_keeps_its_users_at_every_snr()
    {
        SimulatedCapture first = Simulator.Simulate(3).Last(), louder = Simulator.WithSnrDb(20).Simulate(3).Last();
        Assert.That(Simulator.Simulate(3).Last().Capture.Samples.SequenceEqual(first.Capture.Samples));
        Assert.That(louder.Directions, Is.EqualTo(first.Directions));
        Assert.That(louder.Gains, Is.EqualTo(first.Gains));
        Assert.That(Simulator.WithSeed(2).Simulate(3).Last().Directions, Is.Not.EqualTo(first.Directions));
    }

    [Test]
    public void A_range_of_users_draws_every_count()
    {
        SimulatedCapture[] captures = [.. Simulator.WithUsers(UserCount.Between(0, 3)).Simulate(60)];
        Assert.That(captures.Select(c => c.Directions.Count).Distinct(), Is.EquivalentTo(new[] { 0, 1, 2, 3 }));
        Assert.That(captures.All(c => c.Gains.RowCount == c.Directions.Count && (c.Prior?.Users ?? 0) == c.Directions.Count));
    }

    [Test]
    public void Powers_scale_the_gains_and_the_prior()
    {
        SimulatedCapture truth = Simulator.WithUserPowersDb(0, 10).WithSnapshots(5000).Simulate(1).Single();
        Assert.That(truth.Gains.Row(1).Average(gain => gain.MagnitudeSquared()), Is.EqualTo(10).Within(5).Percent);
        Assert.That(truth.Prior.Covariance[1, 1].Real, Is.EqualTo(10).Within(1e-9));
        double[] spread = [.. Simulator.WithPowerSpreadDb(10).Simulate(200).Select(c => 10 * Math.Log10(c.Prior.Covariance[0, 0].Real))];
        Assert.That((spread.Min(), spread.Max()), Is.EqualTo((-10.0, 10.0)).Within(0.5));
    }

    [Test]
    public void Frames_change_the_power_and_keep_its_mean()
    {
        var gains = Simulator.WithUsers(1).WithSnapshots(40_000).WithPowerFrames(50).Simulate(1).Single().Gains.Row(0);
        double[] powers = [.. gains.Chunk(50).Select(frame => frame.Average(gain => gain.MagnitudeSquared()))];
        Assert.That(powers.Average(), Is.EqualTo(1).Within(0.12));
        Assert.That(powers.Average(power => power * power), Is.EqualTo(2).Within(0.5));
    }

    [Test]
    public void Reflections_are_coherent_with_their_user()
    {
        SimulatedCapture truth = Simulator.WithUsers(2).WithMultipath(2).WithSnrDb(double.PositiveInfinity).Simulate(1).Single();
        Assert.That(truth.Directions.Select(d => d.Ux), Is.Ordered.And.Exactly(4).Items);
        Assert.That(truth.Gains.Svd().S.Count(value => value.Real > 1e-9), Is.EqualTo(2));
        Assert.That(truth.Prior.Covariance.Trace().Real, Is.EqualTo(2 + (2 * Math.Pow(10, -0.3))).Within(1e-9));
        Assert.That((truth.Capture.ToMatrix() - (Line.SteeringMatrix(truth.Directions) * truth.Gains)).FrobeniusNorm(), Is.LessThan(1e-4));
    }

    [Test]
    public void Contradictions_are_named()
    {
        Assert.That(() => Simulator.WithUserPowersDb(0, 3).WithUsers(3).Simulate(1), Throws.ArgumentException.With.Message.Contains("2 powers for 3 users"));
        Assert.That(() => Simulator.WithDirections(Direction.FromDegrees(0, 10)).Simulate(1), Throws.ArgumentException.With.Message.Contains("elevation"));
        Assert.That(() => Simulator.WithMinimumSeparation(Angle.FromDegrees(70)).Simulate(1).First(), Throws.ArgumentException.With.Message.Contains("separation"));
        Assert.That(() => ChannelPrior.Correlated(3, -0.9), Throws.ArgumentException.With.Message.Contains("negative eigenvalue"));
    }

    [Test]
    public void A_capture_refuses_bad_samples()
    {
        Assert.That(() => new Capture(2, 2, new Complex32[3]), Throws.ArgumentException.With.Message.Contains("need 4 samples"));
        Assert.That(() => new Capture(2, 2, [0, 0, float.NaN, 0]), Throws.ArgumentException.With.Message.Contains("element 1, snapshot 0"));
    }

    [Test]
    public void A_batch_keeps_the_order_and_throws_the_estimators_own_error()
    {
        Capture[] captures = [.. Enumerable.Range(1, 50).Select(m => new Capture(2, m, new Complex32[2 * m]))];
        Assert.That(new SnapshotCounter(limit: 50).EstimateAll(captures).Select(e => e.NoiseVariance), Is.EqualTo(Enumerable.Range(1, 50)));
        Assert.That(() => new SnapshotCounter(limit: 20).EstimateAll(captures), Throws.ArgumentException);
    }

    private sealed class SnapshotCounter(int limit) : IChannelEstimator
    {
        public ChannelEstimate Estimate(Capture capture) =>
            capture.Snapshots > limit ? throw new ArgumentException("Too long.") : new([]) { NoiseVariance = capture.Snapshots };
    }
}
