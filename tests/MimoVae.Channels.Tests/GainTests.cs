using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels.Tests;

public class GainTests
{
    private static readonly AntennaArray Line = AntennaArray.UniformLinear(8);
    private static readonly CaptureSimulator Simulator = CaptureSimulator.For(Line).WithDirections(Direction.FromDegrees(-30), Direction.FromDegrees(5), Direction.FromDegrees(12));

    [Test]
    public void The_posterior_is_the_textbook_formula()
    {
        SimulatedCapture truth = Simulator.WithChannel(users => ChannelPrior.Rician(users)).WithSnrDb(3).Simulate(1).Single();
        Matrix<Complex> a = Line.SteeringMatrix(truth.Directions), precision = truth.Prior.Covariance.Inverse() * truth.NoiseVariance;
        Matrix<Complex> filter = ((a.ConjugateTranspose() * a) + precision).Inverse();
        var pull = precision * truth.Prior.Mean;
        GainEstimate posterior = ChannelGains.Posterior(Line, truth.Directions, truth.Capture, truth.Prior, truth.NoiseVariance);
        Assert.That((posterior.Mean - (filter * (a.ConjugateTranspose() * truth.Capture.ToMatrix()).MapIndexed((k, _, value) => value + pull[k]))).FrobeniusNorm(), Is.LessThan(1e-10));
        Assert.That((posterior.Covariance - (filter * truth.NoiseVariance)).FrobeniusNorm(), Is.LessThan(1e-12));
    }

    [Test]
    public void The_stated_covariance_is_the_measured_one([Values(0, 0.9, 1)] double correlation, [Values] bool leastSquares)
    {
        SimulatedCapture truth = Simulator.WithPrior(ChannelPrior.Correlated(3, correlation)).WithSnapshots(10_000).Simulate(1).Single();
        GainEstimate estimate = leastSquares
            ? ChannelGains.LeastSquares(Line, truth.Directions, truth.Capture)
            : ChannelGains.Posterior(Line, truth.Directions, truth.Capture, truth.Prior, 1);
        Matrix<Complex> error = estimate.Mean - truth.Gains;
        Assert.That(((error.ConjugateTransposeAndMultiply(error) / 10_000) - estimate.Covariance).FrobeniusNorm(), Is.LessThan(0.04 * estimate.Covariance.FrobeniusNorm()));
        Assert.That(estimate.NoiseVariance, Is.EqualTo(1).Within(0.02));
    }

    [Test]
    public void Without_noise_both_recover_the_gains([Values(0, 1)] double correlation)
    {
        SimulatedCapture truth = Simulator.WithPrior(ChannelPrior.Correlated(3, correlation)).WithSnrDb(double.PositiveInfinity).Simulate(1).Single();
        Assert.That((ChannelGains.LeastSquares(Line, truth.Directions, truth.Capture).Mean - truth.Gains).FrobeniusNorm(), Is.LessThan(1e-5));
        Assert.That((ChannelGains.Posterior(Line, truth.Directions, truth.Capture, truth.Prior, 0).Mean - truth.Gains).FrobeniusNorm(), Is.LessThan(1e-5));
    }

    [Test]
    public void A_result_lists_users_by_rising_angle()
    {
        SimulatedCapture truth = Simulator.WithSnrDb(60).Simulate(1).Single();
        ChannelEstimate estimate = ChannelGains.LeastSquares(Line, [.. truth.Directions.Reverse()], truth.Capture).ToChannelEstimate();
        Assert.That(estimate.Users.Select(user => user.Direction), Is.EqualTo(truth.Directions));
        Assert.That((estimate.Users[0].Gains.Span[7].ToComplex() - truth.Gains[0, 7]).Magnitude, Is.LessThan(0.01));
        Assert.That(ChannelGains.LeastSquares(Line, [], truth.Capture).ToChannelEstimate().Users, Is.Empty);
    }
}
