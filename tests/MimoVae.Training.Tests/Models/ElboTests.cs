using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Training.Tests;

public sealed class ElboTests : ScopedTest
{
    private const double Noise = 0.5;

    private static readonly ChannelPrior s_prior = new(
        ComplexVector.Build.Dense([new(0.5, 0.2), new(-0.3, 0.4)]), Matrix<Complex>.Build.DenseOfArray(new Complex[,] { { 1, new(0.3, 0.4) }, { new(0.3, -0.4), 0.7 } }));

    private static readonly Matrix<Complex> s_factor = Matrix<Complex>.Build.DenseOfArray(new Complex[,] { { 0.4, 0 }, { new(0.1, -0.25), 0.2 } });

    private static readonly SimulatedCapture s_truth = Small.Scene.WithPrior(s_prior).WithSnapshots(3).WithSnrDb(-10 * Math.Log10(Noise))
        .WithDirections(Direction.FromDegrees(5), Direction.FromDegrees(13)).Simulate(1).Single();

    [Test]
    public void The_loss_matches_a_Monte_Carlo_estimate_from_the_densities()
    {
        Matrix<Complex> mean = s_truth.Gains * 0.9, samples = s_truth.Capture.ToMatrix(), steering = Small.Array.SteeringMatrix(s_truth.Directions);
        Func<ComplexVector, double> posterior = LogDensity(s_factor.ConjugateTransposeAndMultiply(s_factor)), prior = LogDensity(s_prior.Covariance);
        var normal = new Normal(0, Math.Sqrt(0.5), new Random(1));
        double estimate = Enumerable.Range(0, 20_000).Average(_ => Enumerable.Range(0, 3).Sum(m =>
        {
            ComplexVector offset = s_factor * ComplexVector.Build.Dense(2, _ => new(normal.Sample(), normal.Sample())), gains = mean.Column(m) + offset;
            double likelihood = -(Math.Pow((samples.Column(m) - (steering * gains)).L2Norm(), 2) / Noise) - (8 * Math.Log(Math.PI * Noise));
            return posterior(offset) - prior(gains - s_prior.Mean) - likelihood;
        }));

        Tensor loss = Elbo.ExpectedLoss(Steer(), new(Batched(mean), Batched(s_factor)));

        Assert.That(loss.ToDouble(), Is.EqualTo(estimate).Within(0.15));
    }

    [TestCase(false)]
    [TestCase(true)]
    public void The_sampled_loss_averages_to_the_expected_loss(bool factorPerSnapshot)
    {
        const int copies = 20_000;
        Tensor factor = Batched(s_factor).expand(copies, -1, -1);
        var posterior = new GainPosterior(Batched(s_truth.Gains).expand(copies, -1, -1), factorPerSnapshot ? stack([factor, factor * 0.5, factor * 1.2], 1) : factor);
        SteeredBatch steered = Steer(copies);
        using var generator = new Generator(1);

        Tensor sampled = Elbo.Loss(steered, posterior, Reparameterization.Sample(posterior, generator));

        Assert.That(sampled.mean().ToDouble(), Is.EqualTo(Elbo.ExpectedLoss(steered, posterior)[0].ToDouble()).Within(0.25));
    }

    [Test]
    public void At_the_closed_form_the_loss_is_the_negative_log_evidence()
    {
        Matrix<Complex> steering = Small.Array.SteeringMatrix(s_truth.Directions);
        Func<ComplexVector, double> evidence = LogDensity((steering * s_prior.Covariance).ConjugateTransposeAndMultiply(steering) + Matrix<Complex>.Build.DenseDiagonal(8, 8, Noise));
        using var path = new ClosedFormChannelPath();
        SteeredBatch steered = Steer();

        Tensor loss = Elbo.ExpectedLoss(steered, path.EstimateGains(steered));

        Assert.That(loss.ToDouble(), Is.EqualTo(-s_truth.Capture.ToMatrix().EnumerateColumns().Sum(snapshot => evidence(snapshot - (steering * s_prior.Mean)))).Within(1e-3));
    }

    [Test]
    public void Descending_the_loss_finds_Proposition_3()
    {
        GainEstimate expected = ChannelGains.Posterior(Small.Array, s_truth.Directions, s_truth.Capture, s_prior, Noise);
        Tensor mean = zeros([2, 1, 2, 3], requires_grad: true), packed = zeros([1, 2, 2], requires_grad: true);
        var optimizer = new AdamOptimizer([mean, packed], double.PositiveInfinity, CPU);
        SteeredBatch steered = Steer();
        for (int step = 0; step < 500; step++)
        {
            optimizer.Step(Elbo.ExpectedLoss(steered, Current()).sum(), 0.1 * (1 - (step / 500.0)));
        }

        using var path = new ClosedFormChannelPath();
        GainPosterior closed = path.EstimateGains(steered);

        Assert.That(Current().Mean.RelativeDistanceTo(Batched(expected.Mean)), Is.LessThan(2e-3));
        Assert.That(Current().MeanCovariance().RelativeDistanceTo(Batched(expected.Covariance)), Is.LessThan(2e-3));
        Assert.That(closed.Mean.RelativeDistanceTo(Batched(expected.Mean)), Is.LessThan(1e-4));
        Assert.That(closed.Factor.RelativeDistanceTo(Batched(expected.Covariance.Cholesky().Factor)), Is.LessThan(1e-4));

        GainPosterior Current() => new(complex(mean[0], mean[1]), packed.AsCholeskyFactor());
    }

    [TestCase(false)]
    [TestCase(true)]
    public void Samples_are_circular_with_the_posteriors_mean_and_covariance(bool factorPerSnapshot)
    {
        const int count = 100_000;
        Tensor mean = Batched(s_prior.Mean.ToColumnMatrix()), factor = Batched(s_factor);
        using var generator = new Generator(2);

        Tensor offsets = Reparameterization.Sample(new(mean.expand(-1, -1, count), factorPerSnapshot ? factor.unsqueeze(1).expand(-1, count, -1, -1) : factor), generator) - mean;

        Assert.That(offsets.mean([2]).abs().max().ToDouble(), Is.LessThan(0.005));
        Assert.That((offsets.matmul(offsets.mH) / count).RelativeDistanceTo(Batched(s_factor.ConjugateTransposeAndMultiply(s_factor))), Is.LessThan(0.015));
        Assert.That((offsets.matmul(offsets.mT) / count).abs().max().ToDouble(), Is.LessThan(0.003));
    }

    [Test]
    public void Coherent_users_in_one_place_at_a_high_SNR_give_a_finite_loss_and_gradient()
    {
        using var decoder = new KnowledgeAwareDecoder(Small.Array);
        using var path = new ClosedFormChannelPath();
        Tensor directions = full([1, 2, 1], 0.3f).requires_grad_();
        SteeredBatch steered = decoder.Steer(CaptureBatch.From([s_truth.Capture], ChannelPrior.Coherent(2), 1e-4), directions);

        Tensor loss = Elbo.ExpectedLoss(steered, path.EstimateGains(steered)).sum();
        loss.backward();

        Assert.That(HostTensors.ToFloats(directions.grad).Append(loss.ToSingle()), Has.All.Matches<float>(float.IsFinite));
    }

    private static Tensor Batched(Matrix<Complex> matrix) => HostTensors.FromMatrix(matrix, CPU).unsqueeze(0);

    private static SteeredBatch Steer(int copies = 1)
    {
        SimulatedCapture[] truths = [.. Enumerable.Repeat(s_truth, copies)];
        using var decoder = new KnowledgeAwareDecoder(Small.Array);
        return decoder.Steer(CaptureBatch.From(truths.Unlabelled(), s_prior, Noise), truths.DirectionTensor());
    }

    /// <summary>The log density of CN(0, covariance).</summary>
    private static Func<ComplexVector, double> LogDensity(Matrix<Complex> covariance)
    {
        Matrix<Complex> precision = covariance.Inverse();
        double constant = (covariance.RowCount * Math.Log(Math.PI)) + Math.Log(covariance.Determinant().Real);
        return value => -value.ConjugateDotProduct(precision * value).Real - constant;
    }
}
