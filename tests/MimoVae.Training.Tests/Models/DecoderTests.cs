using System.Numerics;
using MimoVae.Channels;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training.Tests;

public sealed class DecoderTests : ScopedTest
{
    private static readonly ArrayCalibration s_faults = new(ArrayCalibration.Random(12, 1, Angle.FromDegrees(20), seed: 3).ElementResponses, new Complex(0.1, -0.2));

    private static readonly AntennaArray[] s_arrays =
    [
        AntennaArray.UniformLinear(256),
        AntennaArray.Linear([3, 0.4, 1.1, 2.05]),
        AntennaArray.Circular(9, 0.7),
        AntennaArray.UniformLinear(12).WithCalibration(s_faults),
        AntennaArray.Rectangular(4, 3).WithCalibration(s_faults),
    ];

    [TestCaseSource(nameof(s_arrays))]
    public void The_true_directions_and_gains_decode_to_the_noise_free_capture(AntennaArray array)
    {
        SimulatedCapture[] truths = CaptureSimulator.For(array).WithSnrDb(double.PositiveInfinity).Unseen(4);
        using var decoder = new KnowledgeAwareDecoder(array);

        Tensor decoded = decoder.Decode(truths.DirectionTensor(array.IsPlanar ? 2 : 1), stack(truths.Select(truth => HostTensors.FromMatrix(truth.Gains, CPU))));

        Assert.That(decoded.RelativeDistanceTo(CaptureBatch.From(truths.Unlabelled(), ChannelPrior.Rayleigh(3), 1).Samples), Is.LessThan(1e-4));
    }

    [Test]
    public void Directions_with_the_wrong_axes_are_refused()
    {
        using var decoder = new KnowledgeAwareDecoder(AntennaArray.Rectangular(3, 3));

        Assert.That(() => decoder.SteeringMatrix(zeros(5, 2, 1)), Throws.ArgumentException.With.Message.Contains("[batch, users, 2]"));
    }
}
