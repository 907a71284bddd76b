using System.Diagnostics;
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
    /// <summary>A decaying weight loses this share of itself in each step, times the learning rate.</summary>
    private const double WeightDecay = 0.15;

    private readonly Tensor[] _parameters;
    private readonly long[] _sizes;
    private readonly double _largestNorm;
    private readonly bool _isInHostMemory;

    public AdamOptimizer(IEnumerable<Tensor> parameters, double largestNorm, Device device)
    {
        _parameters = [.. parameters.Where(parameter => parameter.requires_grad)];
        _sizes = Array.ConvertAll(_parameters, parameter => parameter.numel());
        _largestNorm = largestNorm;
        _isInHostMemory = device.type == DeviceType.CPU && _parameters.All(IsSpanOfFloats);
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

    /// <summary>Takes one step down a flat gradient. Returns false, and changes nothing, if that is not finite.</summary>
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

        AdamStep step = BeginStep(norm, learningRate);
        if (_isInHostMemory)
        {
            MoveInOnePass(step, Floats(gradient));
        }
        else
        {
            MoveTensors(step, gradient);
        }

        return true;
    }

    /// <summary>The same step wholly in managed code, for parameters on the processor. It does not depend on libtorch's threads.</summary>
    public bool Apply(ReadOnlySpan<float> gradient, double learningRate)
    {
        Debug.Assert(_isInHostMemory);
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

        MoveInOnePass(BeginStep(Math.Sqrt(squaredNorm), learningRate), gradient);
        return true;
    }

    private static bool IsSpanOfFloats(Tensor parameter) =>
        parameter.dtype == ScalarType.Float32 && parameter.is_contiguous();

    private static Span<float> Floats(Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.bytes);

    /// <summary>Decays the weights, and counts the step.</summary>
    private AdamStep BeginStep(double norm, double learningRate)
    {
        using IDisposable frozen = no_grad();
        foreach (Tensor parameter in Decaying)
        {
            parameter.Scale(1 - (WeightDecay * learningRate));
        }

        Steps++;
        return AdamStep.Numbered(Steps, clip: Math.Min(1, _largestNorm / norm), learningRate);
    }

    /// <summary>libtorch would pass over the moments a dozen times, which takes a third of a ResNet-18's step.</summary>
    private void MoveInOnePass(AdamStep step, ReadOnlySpan<float> gradient)
    {
        Span<float> firsts = Floats(Moments);
        Span<float> seconds = firsts[gradient.Length..];
        int start = 0;
        foreach (Tensor parameter in _parameters)
        {
            Span<float> weights = Floats(parameter);
            step.Move(weights, gradient[start..], firsts[start..], seconds[start..]);
            start += weights.Length;
        }
    }

    private void MoveTensors(AdamStep step, Tensor gradient)
    {
        Tensor[] directions = step.Direction(gradient, Moments.select(0, 0), Moments.select(0, 1)).split(_sizes);
        foreach ((Tensor parameter, Tensor direction) in _parameters.Zip(directions))
        {
            parameter.Accumulate(direction.view_as(parameter), -step.Rate);
        }
    }
}
