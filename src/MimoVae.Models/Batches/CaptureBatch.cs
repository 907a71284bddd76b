using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;
using static TorchSharp.torch;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace MimoVae.Models;

/// <summary>
/// Captures of one shape and one number of users on a device, with their prior and noise. The trainer and the
/// TorchSharp estimator scale each capture so that its users have unit mean power. Like every tensor that a component
/// returns, these belong to the caller's dispose scope.
/// </summary>
public sealed class CaptureBatch
{
    internal CaptureBatch(
        Tensor samples, Tensor noiseVariance, PriorTensors prior, Tensor? features, Tensor? energy = null)
    {
        Samples = samples;
        NoiseVariance = noiseVariance;
        Prior = prior;
        Features = features;
        Energy = energy ?? samples.SquaredNorm();
    }

    /// <summary>Y, complex [batch, N, M].</summary>
    public Tensor Samples { get; }

    /// <summary>σ², [batch].</summary>
    public Tensor NoiseVariance { get; }

    /// <summary>
    /// What <see cref="AoaPath.ComputeFeatures"/> wrote, [batch, <see cref="AoaPath.FeatureCount"/>]; null if the path
    /// has no features.
    /// </summary>
    public Tensor? Features { get; }

    /// <summary>The prior's mean μ, complex [K, 1].</summary>
    public Tensor PriorMean => Prior.Mean;

    /// <summary>
    /// The inverse of the prior's covariance, complex [K, K]. Eigenvalues of Σ below 1% of a user's power are raised to
    /// that.
    /// </summary>
    public Tensor PriorPrecision => Prior.Precision;

    /// <summary>The number of users in each capture, K.</summary>
    public int Users => Prior.Users;

    internal PriorTensors Prior { get; }

    internal long Count => Samples.size(0);

    internal long Elements => Samples.size(1);

    internal long Snapshots => Samples.size(2);

    /// <summary>‖Y‖², [batch].</summary>
    internal Tensor Energy { get; }

    /// <summary>Copies captures to a device as they are, for using the components without the trainer.</summary>
    /// <param name="captures">Captures of one shape.</param>
    /// <param name="prior">The gains' prior, which gives the number of users too.</param>
    /// <param name="noiseVariance">The noise variance at one element.</param>
    /// <param name="featuresFor">The AoA path whose features to compute, if any.</param>
    /// <param name="device">The device.</param>
    public static CaptureBatch From(
        IReadOnlyList<Capture> captures,
        ChannelPrior prior,
        double noiseVariance,
        AoaPath? featuresFor = null,
        ComputeDevice device = ComputeDevice.Cpu)
    {
        ArgumentNullException.ThrowIfNull(captures);
        ArgumentNullException.ThrowIfNull(prior);
        Guard.Positive(noiseVariance, "The noise variance");
        if (captures.DistinctBy(capture => (capture.Elements, capture.Snapshots)).Count() != 1)
        {
            throw new ArgumentException(
                "A batch needs at least one capture, and all of its captures must have the same elements and snapshots.",
                nameof(captures));
        }

        Device target = LibTorch.GetDevice(device);
        Tensor samples = StackSamples(captures, target);
        Tensor noise = ones([captures.Count], ScalarType.Float32, target).Times(noiseVariance);
        Tensor? features =
            featuresFor is null ? null : StackFeatures([.. captures.Select(featuresFor.FeaturesOf)], target);
        return new CaptureBatch(samples, noise, new PriorTensors(prior, target), features);
    }

    /// <summary>Computes R = Y·Yᴴ/M, complex [batch, N, N].</summary>
    public Tensor Covariance() => Samples.matmul(Samples.mH).Over(Snapshots);

    /// <summary>Scales captures of one shape to unit user power, and copies them to the prior's device.</summary>
    internal static CaptureBatch Gather(IReadOnlyList<LevelledCapture> captures, PriorTensors prior)
    {
        Device device = prior.Mean.device;
        int count = captures.Count;
        long[] shape = [captures[0].Capture.Elements, captures[0].Capture.Snapshots];

        // The noise variances and then the energies, which go to the device in one copy.
        var levels = new float[2 * count];
        Tensor samples = Stack<float>(count, shape, ScalarType.ComplexFloat32, device, (i, row) =>
        {
            ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(captures[i].Capture.Samples);
            TensorPrimitives.Multiply(parts, (float)(1 / captures[i].Scale), row);
            levels[i] = captures[i].RelativeNoise;
            levels[count + i] = TensorPrimitives.SumOfSquares<float>(row);
        });
        Tensor both = HostTensors.FromFloats(levels, [2, count], device);
        Tensor? features = StackFeatures([.. captures.Select(capture => capture.Features)], device);
        return new CaptureBatch(samples, noiseVariance: both[0], prior, features, energy: both[1]);
    }

    /// <summary>The samples of captures of one shape, as they are: complex [batch, N, M].</summary>
    internal static Tensor StackSamples(IReadOnlyList<Capture> captures, Device device)
    {
        long[] shape = [captures[0].Elements, captures[0].Snapshots];
        return Stack<Complex32>(captures.Count, shape, ScalarType.ComplexFloat32, device, (i, row) => captures[i].Samples.CopyTo(row));
    }

    internal static Tensor? StackFeatures(float[][] features, Device device) => features[0].Length == 0
        ? null
        : Stack<float>(features.Length, [features[0].Length], ScalarType.Float32, device, (i, row) => features[i].CopyTo(row));

    /// <summary>A tensor [count, …shape] that is filled capture by capture.</summary>
    internal static Tensor Stack<T>(int count, long[] shape, ScalarType type, Device device, Action<int, Span<T>> fill)
        where T : unmanaged => HostTensors.Create<T>([count, .. shape], type, device, all =>
        {
            int length = all.Length / count;
            for (int i = 0; i < count; i++)
            {
                fill(i, all.Slice(i * length, length));
            }
        });
}
