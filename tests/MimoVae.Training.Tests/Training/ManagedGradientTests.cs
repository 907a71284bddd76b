using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>Holds the managed backward passes against automatic differentiation, which defines them.</summary>
public sealed class ManagedGradientTests : ScopedTest
{
    private static readonly Dictionary<string, (AntennaArray Array, UserCount Users, int Width)> s_cases = new()
    {
        ["line"] = (AntennaArray.UniformLinear(13), 3, 8),
        ["one user, odd width"] = (Small.Array, 1, 5),
        ["many users, wide"] = (AntennaArray.UniformLinear(20), 6, 20),
        ["counting"] = (Small.Array, UserCount.Between(0, 3), 8),
        ["calibrated"] = (Small.Array.WithCalibration(FaultyReceiver()), 2, 8),
        ["plane"] = (AntennaArray.Rectangular(9, 3), 3, 8),
        ["plane, counting"] = (AntennaArray.Rectangular(4, 4), UserCount.Between(0, 2), 6),
        ["bearings"] = (AntennaArray.Circular(8, 0.6).ForBearings(), UserCount.Between(1, 3), 8),
        ["bearings, fixed"] = (AntennaArray.Circular(7, 0.5).ForBearings(), 3, 8),
    };

    private static IEnumerable<string> Cases => s_cases.Keys;

    [Test]
    public void The_loss_and_both_gradients_are_those_of_automatic_differentiation(
        [ValueSource(nameof(Cases))] string name, [Values] TrainingPhase phase)
    {
        (AntennaArray array, UserCount users, int width) = s_cases[name];
        var settings = new TrainingSettings(array) { GivenUsers = users, Width = width };
        var context = new PathContext(array, settings.Sector, users, snapshots: 12);
        using var encoder = DualPathEncoder.Create(context, settings.CreateAoaPath, settings.CreateChannelPath, CPU);
        using var decoder = new KnowledgeAwareDecoder(array);
        DrawEveryWeight(encoder);
        TrainingBatch batch = DrawBatch(array, users.Maximum, encoder.Aoa);

        (double loss, float[] aoa, float[] channel) = ManagedGradients.For(settings, encoder, CPU).Differentiate(phase, batch);

        (Tensor aoaLoss, Tensor channelLoss) = Losses(encoder, decoder, batch, phase);
        Assert.That(loss, Is.EqualTo(channelLoss.Value()).Within(0.05).Percent);
        Assert.That(tensor(aoa).RelativeDistanceTo(GradientOf(encoder.Aoa, aoaLoss)), Is.LessThan(3e-3));
        if (users.IsFixed)
        {
            Assert.That(tensor(channel).RelativeDistanceTo(GradientOf(encoder.Channel, channelLoss)), Is.LessThan(3e-3));
        }
    }

    [Test]
    public void The_held_out_loss_is_that_of_TorchSharp([ValueSource(nameof(Cases))] string name)
    {
        (AntennaArray array, UserCount users, int width) = s_cases[name];
        var settings = new TrainingSettings(array) { GivenUsers = users, Width = width };
        var context = new PathContext(array, settings.Sector, users, snapshots: 12);
        using var encoder = DualPathEncoder.Create(context, settings.CreateAoaPath, settings.CreateChannelPath, CPU);
        using var decoder = new KnowledgeAwareDecoder(array);
        DrawEveryWeight(encoder);
        TrainingBatch batch = DrawBatch(array, users.Maximum, encoder.Aoa);

        double loss = ManagedGradients.For(settings, encoder, CPU).Evaluate(TrainingPhase.Elbo, batch);

        SteeredBatch steered = decoder.Steer(batch.Captures, encoder.Aoa.EstimateDirections(batch.Captures));
        Assert.That(loss, Is.EqualTo(new ElboObjective(encoder).Loss(batch, steered, generator: null).Value()).Within(0.05).Percent);
    }

    [Test]
    [NonParallelizable]
    public void A_seed_gives_the_same_model_on_any_number_of_threads([Values("line", "plane")] string name)
    {
        AntennaArray array = s_cases[name].Array;
        Capture[] captures = CaptureSimulator.For(array).WithSnrDb(10).Draw(300);
        VaeTrainer trainer = VaeTrainer.For(array).WithUsers(3).WithEpochs(1, 1);
        byte[] alone = trainer.Train(captures).Bytes();
        try
        {
            set_num_threads(3);
            Assert.That(trainer.Train(captures).Bytes(), Is.EqualTo(alone));
        }
        finally
        {
            set_num_threads(1);
        }
    }

    [Test]
    public void A_partly_frozen_path_is_left_to_automatic_differentiation()
    {
        var settings = new TrainingSettings(Small.Array) { GivenUsers = 2 };
        var context = new PathContext(Small.Array, settings.Sector, 2, snapshots: 12);
        using var encoder = DualPathEncoder.Create(context, settings.CreateAoaPath, settings.CreateChannelPath, CPU);
        encoder.Aoa.parameters().First().requires_grad = false;
        Assert.That(ManagedGradients.For(settings, encoder, CPU), Is.Null);
    }

    private static ArrayCalibration FaultyReceiver()
    {
        var noise = Matrix<Complex>.Build.Dense(
            8, 8, (i, j) => Complex.FromPolarCoordinates(Math.Pow(0.4, Math.Abs(i - j)), i - j));
        return new(ArrayCalibration.Random(8, 1, Angle.FromDegrees(40), seed: 4)) { NoiseCovariance = noise };
    }

    /// <summary>The starting weights would leave the biases, and nearly all of a head, at zero.</summary>
    private static void DrawEveryWeight(DualPathEncoder encoder)
    {
        using var generator = new Generator(3);
        using IDisposable frozen = no_grad();
        encoder.Aoa.Initialize(generator);
        encoder.Channel.Initialize(generator);
        foreach (Tensor parameter in encoder.parameters())
        {
            parameter.Accumulate(randn(parameter.shape, generator: generator), 0.02);
        }
    }

    /// <summary>Captures of mixed lengths and noise levels, with a prior that has a mean, and correlated users of unequal powers.</summary>
    private static TrainingBatch DrawBatch(AntennaArray array, int users, AoaPath path)
    {
        CaptureSimulator scene = CaptureSimulator.For(array).WithUsers(users).WithSnrDb(10);
        SimulatedCapture[] truths = [.. scene.WithSnapshots(12).Unseen(6), .. scene.WithSnapshots(7).Simulate(3)];
        TrainingExample[] examples = [.. truths.Select((truth, i) => new TrainingExample(
            new LevelledCapture(truth.Capture, Scale: 1.3, NoiseVariance: i % 2 == 0 ? 0.5 : 0.01, path.FeaturesOf(truth.Capture)),
            Labels: [.. truth.Directions],
            Truth: null))];
        var amplitudes = Matrix<Complex>.Build.DenseDiagonal(users, users, k => 0.5 + (0.4 * k));
        Matrix<Complex> covariance = amplitudes * ChannelPrior.Correlated(users, 0.5).Covariance * amplitudes;
        var prior = new ChannelPrior(amplitudes * ChannelPrior.Rician(users).Mean, covariance);
        return new TrainingBatch(examples, new PriorTensors(prior, CPU), array.Signal.Space);
    }

    private static (Tensor Aoa, Tensor Channel) Losses(
        DualPathEncoder encoder, KnowledgeAwareDecoder decoder, TrainingBatch batch, TrainingPhase phase)
    {
        var objective = new ElboObjective(encoder);
        if (phase == TrainingPhase.Initialization)
        {
            Tensor channelLoss = objective.Loss(batch, decoder.Steer(batch.Captures, batch.Labels), generator: null);
            Tensor sum = channelLoss.Plus(encoder.Aoa.InitializationLoss(batch.Captures, batch.Labels).mean());
            return (sum, sum);
        }

        (Tensor directions, Tensor penalty) = encoder.Aoa.EstimateForTraining(batch.Captures, batch.Labels);
        SteeredBatch steered = decoder.Steer(batch.Captures, directions);
        Tensor aoaLoss = objective.AoaLoss(batch, steered, generator: null);
        return (penalty is null ? aoaLoss : aoaLoss.Plus(penalty.mean()), objective.ChannelLoss(batch, steered, generator: null));
    }

    private static Tensor GradientOf(nn.Module path, Tensor loss) =>
        new AdamOptimizer(path.parameters(), 1, CPU).Gradient(loss, keepGraph: true);
}
