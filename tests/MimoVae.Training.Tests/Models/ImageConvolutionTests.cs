using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

public sealed class ImageConvolutionTests : ScopedTest
{
    private const int Channels = 16;

    [TestCase(7, 2)]
    [TestCase(3, 1)]
    [TestCase(3, 2)]
    [TestCase(1, 2)]
    public void Values_and_gradients_are_those_of_the_whole_kernel(int kernel, int stride)
    {
        using var generator = new Generator(seed: 1);
        using var layer = new ImageConvolution(Channels, Channels, kernel, stride);
        EncoderPath.DrawWeights(layer, generator);
        Tensor weight = layer.parameters().Single();
        int[] lengths = [1, 2, 3, 8];
        foreach ((int rows, int columns) in lengths.SelectMany(rows => lengths.Select(columns => (rows, columns))))
        {
            Tensor image = randn([5, Channels, rows, columns], generator: generator, requires_grad: true);
            Tensor expected =
                nn.functional.conv2d(image, weight, strides: [stride, stride], padding: [kernel / 2, kernel / 2]);

            Tensor actual = layer.forward(image);

            Assert.That(actual.shape, Is.EqualTo(expected.shape));
            Assert.That(actual.RelativeDistanceTo(expected), Is.LessThan(1e-5));
            IList<Tensor> gradients = autograd.grad([actual.Squared().sum()], [image, weight]);
            IList<Tensor> expectedGradients = autograd.grad([expected.Squared().sum()], [image, weight]);
            Assert.That(gradients.Zip(expectedGradients, Small.RelativeDistanceTo), Has.All.LessThan(1e-5));
        }
    }
}
