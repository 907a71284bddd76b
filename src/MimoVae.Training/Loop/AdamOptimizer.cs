using System.Runtime.InteropServices;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// Adam on one flat vector. Unlike TorchSharp's, it takes the gradient of its own parameters alone, costs a handful of
/// calls however many tensors there are, and has a state that fits a checkpoint. Its tensors belong to the scope in
/// which it is made.
/// </summary>
internal sealed class AdamOptimizer
{
    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double Epsilon = 1e-8;

    /// <summary>A decaying weight loses this share of itself in each step, times the learning rate.</summary>
    private const double WeightDecay = 0.15;

    /// <summary>
    /// libtorch's square root of zero is slow, and most of a ResNet-18's moments are zero on a small capture. The root
    /// of this floor is lost in rounding beside <see cref="Epsilon"/>.
    /// </summary>
    private const double SmallestMoment = 1e-36;

    private readonly Tensor[] _parameters;
    private readonly long[] _sizes;
    private readonly double _largestNorm;

    public AdamOptimizer(IEnumerable<Tensor> parameters, double largestNorm, Device device)
    {
        _parameters = [.. parameters.Where(parameter => parameter.requires_grad)];
        _sizes = Array.ConvertAll(_parameters, parameter => parameter.numel());
        _largestNorm = largestNorm;
        Moments = zeros([2, _sizes.Sum()], ScalarType.Float32, device);
    }

    public bool HasParameters => _parameters.Length > 0;

    /// <summary>The running means of the gradient and of its square, [2, weights].</summary>
    public Tensor Moments { get; }

    public long Steps { get; set; }

    /// <summary>The parameters that also shrink in each step, as in AdamW.</summary>
    public IReadOnlyList<Tensor> Decaying { get; init; } = [];

    public void Reset()
    {
        using DisposeScope scope = NewDisposeScope();
        Moments.zero_();
        Steps = 0;
    }

    /// <summary>
    /// Takes one step down a scalar loss. Returns false, and changes nothing, if the gradient is not finite.
    /// </summary>
    public bool Step(Tensor loss, double learningRate) => Apply(Gradient(loss, keepGraph: false), learningRate);

    /// <summary>The flat gradient, or null if the loss does not depend on any parameter.</summary>
    public Tensor? Gradient(Tensor loss, bool keepGraph)
    {
        if (!HasParameters || !loss.requires_grad)
        {
            return null;
        }

        // autograd.grad would be shorter, but an error inside it ends the process, where this one throws.
        autograd.backward([loss], retain_graph: keepGraph, inputs: _parameters);
        Tensor gradient =
            cat([.. _parameters.Select(parameter => (parameter.grad ?? zeros_like(parameter)).reshape(-1))]);
        Array.ForEach(_parameters, parameter => parameter.grad = null);
        return gradient;
    }

    public bool Apply(Tensor? gradient, double learningRate)
    {
        if (gradient is null)
        {
            return true;
        }

        using IDisposable frozen = no_grad();
        double norm = Math.Sqrt(gradient.dot(gradient).Value());
        if (!double.IsFinite(norm))
        {
            return false;
        }

        (double clip, double epsilon, double rate) = BeginStep(norm, learningRate);
        Tensor first = Moments.select(0, 0);
        Tensor second = Moments.select(0, 1);
        first.Scale(FirstDecay);
        first.Accumulate(gradient, (1 - FirstDecay) * clip);
        second.Scale(SecondDecay);
        second.Accumulate(gradient.Squared(), (1 - SecondDecay) * clip * clip);
        Tensor deviation = second.AtLeast(SmallestMoment).sqrt_().Plus(epsilon);
        Tensor[] steps = (first / deviation).split(_sizes);
        for (int i = 0; i < steps.Length; i++)
        {
            _parameters[i].Accumulate(steps[i].view_as(_parameters[i]), -rate);
        }

        return true;
    }

    /// <summary>The same step in managed code, for parameters on the processor. It does not depend on libtorch's threads.</summary>
    public bool Apply(ReadOnlySpan<float> gradient, double learningRate)
    {
        if (!HasParameters)
        {
            return true;
        }

        double squaredNorm = 0;
        foreach (float value in gradient)
        {
            squaredNorm += value * value;
        }

        if (!double.IsFinite(squaredNorm))
        {
            return false;
        }

        (double clip, double epsilon, double rate) = BeginStep(Math.Sqrt(squaredNorm), learningRate);
        Span<float> firsts = MemoryMarshal.Cast<byte, float>(Moments.bytes);
        Span<float> seconds = firsts[gradient.Length..];
        int i = 0;
        foreach (Tensor parameter in _parameters)
        {
            foreach (ref float weight in MemoryMarshal.Cast<byte, float>(parameter.bytes))
            {
                double clipped = clip * gradient[i];
                firsts[i] = ToMoment((FirstDecay * firsts[i]) + ((1 - FirstDecay) * clipped));
                seconds[i] = ToMoment((SecondDecay * seconds[i]) + ((1 - SecondDecay) * clipped * clipped));
                weight -= (float)rate * firsts[i] / (MathF.Sqrt(seconds[i]) + (float)epsilon);
                i++;
            }
        }

        return true;
    }

    /// <summary>The moments of a unit that is never active would otherwise decay into subnormal numbers, which are slow.</summary>
    private static float ToMoment(double value) => Math.Abs(value) < SmallestMoment ? 0 : (float)value;

    /// <summary>
    /// Decays the weights, counts the step, and returns the factor that clips its gradient, ε, and its rate. Both moments
    /// start at zero, and the last two undo that bias.
    /// </summary>
    private (double Clip, double Epsilon, double Rate) BeginStep(double norm, double learningRate)
    {
        using IDisposable frozen = no_grad();
        foreach (Tensor parameter in Decaying)
        {
            parameter.Scale(1 - (WeightDecay * learningRate));
        }

        Steps++;
        double firstCorrection = 1 - Math.Pow(FirstDecay, Steps);
        double secondCorrection = Math.Sqrt(1 - Math.Pow(SecondDecay, Steps));
        return (Math.Min(1, _largestNorm / norm), Epsilon * secondCorrection, learningRate * secondCorrection / firstCorrection);
    }
}
