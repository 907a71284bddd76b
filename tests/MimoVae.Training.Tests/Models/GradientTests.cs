using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

/// <summary>libtorch's single-precision convolutions have given wrong gradients for some shapes. Double precision takes another route.</summary>
public sealed class GradientTests : ScopedTest
{
    [Test]
    public void The_Compact_AoA_ResNet_has_the_gradients_of_double_precision([Values(16, 8, 20)] int width, [Values] bool planar)
    {
        AntennaArray array = planar ? AntennaArray.Rectangular(4, 3) : AntennaArray.UniformLinear(13);
        SimulatedCapture[] truths = CaptureSimulator.For(array).Unseen(6);
        using var path = new CompactAoaResNet(new(array, array.DefaultSector, 3, 40), width);
        Tensor features = CaptureBatch.From(truths.Unlabelled(), ChannelPrior.Rayleigh(3), 1, path).Features, labels = truths.DirectionTensor(planar ? 2 : 1);

        AssertPrecisionsAgree(path, type => path.Density(features.to(type)).CrossEntropy(labels.to(type)).sum());
    }

    [Test]
    public void ResNet18_has_the_gradients_of_double_precision()
    {
        using var network = new ResNet18(16, outputs: 3);
        using var generator = new Generator(5);
        Tensor input = randn([8, 2, 32, 40], generator: generator);

        AssertPrecisionsAgree(network, type => network.forward(input.to(type)).square().sum());
    }

    [Test]
    public void The_read_outs_have_the_gradients_of_finite_differences([Values] bool planar)
    {
        AntennaArray array = planar ? AntennaArray.Rectangular(4, 4) : Small.Array;
        var grid = new BeamGrid(array, array.DefaultSector);
        using var generator = new Generator(7);
        long[] shape = [4, grid.Y.Cells, grid.X.Cells, BeamGrid.SubCells];
        Tensor logits = (randn(shape, ScalarType.Float64, generator: generator) * 3).requires_grad_(), step = randn(shape, ScalarType.Float64, generator: generator) * 1e-6;

        Read(logits).backward();

        Assert.That((logits.grad * step).sum().ToDouble(), Is.EqualTo((Read(logits + step) - Read(logits - step)).ToDouble() / 2).Within(0.01).Percent);

        Tensor Read(Tensor values) => new DirectionDensity(grid, TensorReadout.For(grid), values).Read(3, training: true).sin().sum();
    }

    [Test]
    public void Adam_takes_the_steps_of_TorchSharps()
    {
        Tensor target = tensor([1f, -2f, 3f]), ours = zeros([3], requires_grad: true);
        var theirs = nn.Parameter(zeros(3));
        var optimizer = new AdamOptimizer([ours], double.PositiveInfinity, CPU);
        using var reference = optim.Adam([theirs], lr: 0.1);
        for (int step = 0; step < 20; step++)
        {
            optimizer.Step((ours - target).pow(4).sum(), 0.1);
            reference.zero_grad();
            (theirs - target).pow(4).sum().backward();
            reference.step();
        }

        Assert.That(ours.RelativeDistanceTo(theirs), Is.LessThan(1e-5));
    }

    [Test]
    public void Adam_takes_the_same_clipped_and_decayed_steps_on_tensors_and_in_managed_code()
    {
        // A transposed parameter is no span, so its optimiser works on tensors, as it does on a GPU.
        Tensor[] byTensors = [ones([3, 7]).t().requires_grad_(), ones([2], requires_grad: true)];
        Tensor[] bySpans = [ones([7, 3], requires_grad: true), ones([2], requires_grad: true)];
        var reference = new AdamOptimizer(byTensors, largestNorm: 4, CPU) { Decaying = [byTensors[1]] };
        var optimizer = new AdamOptimizer(bySpans, largestNorm: 4, CPU) { Decaying = [bySpans[1]] };
        for (int step = 0; step < 20; step++)
        {
            float[] gradient = [.. Enumerable.Range(0, 19).Select(i => MathF.Sin(i + step)), 1, -0.3f * step, 0.01f, 0];
            reference.Apply(tensor(gradient), 0.1);
            optimizer.Apply(gradient.AsSpan(), 0.1);
        }

        Assert.That(byTensors[0].is_contiguous(), Is.False);
        Assert.That(optimizer.Apply(new float[22].Append(float.NaN).ToArray().AsSpan(), 0.1), Is.False);
        Assert.That(bySpans[0].RelativeDistanceTo(byTensors[0]), Is.LessThan(1e-5));
        Assert.That(bySpans[1].RelativeDistanceTo(byTensors[1]), Is.LessThan(1e-5));
        Assert.That(optimizer.Moments.RelativeDistanceTo(reference.Moments), Is.LessThan(1e-5));
        Assert.That(HostTensors.ToFloats(bySpans[1])[1], Is.EqualTo(Math.Pow(1 - 0.015, 20)).Within(1e-5));
    }

    [Test]
    public void A_step_that_is_not_finite_changes_nothing()
    {
        Tensor weights = zeros([3], requires_grad: true);
        var optimizer = new AdamOptimizer([weights], 1, CPU);

        Assert.That(optimizer.Step(weights.sqrt().sum(), 0.1), Is.False);
        Assert.That(HostTensors.ToFloats(weights).Concat(HostTensors.ToFloats(optimizer.Moments)), Has.All.Zero);
        Assert.That(optimizer.Steps, Is.Zero);
    }

    private static void AssertPrecisionsAgree(nn.Module module, Func<ScalarType, Tensor> loss)
    {
        using var generator = new Generator(1);
        EncoderPath.DrawWeights(module, generator);

        // Freed memory full of NaN shows up a kernel that reads what it has not written.
        Enumerable.Range(8, 12).Select(bits => full([1L << bits], float.NaN)).ToList().ForEach(poison => poison.Dispose());
        Tensor single = Gradient(ScalarType.Float32);
        module.to(ScalarType.Float64);

        Assert.That(single.RelativeDistanceTo(Gradient(ScalarType.Float64)), Is.LessThan(2e-3));

        Tensor Gradient(ScalarType type) => new AdamOptimizer(module.parameters(), 1, CPU).Gradient(loss(type), keepGraph: false);
    }
}
