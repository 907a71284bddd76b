using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// What the two paths of the encoder share. Derive from <see cref="AoaPath"/> or <see cref="ChannelPath"/>, and keep
/// parameters real.
/// </summary>
public abstract class EncoderPath : nn.Module
{
    private protected EncoderPath(string name)
        : base(LibTorch.LoadThen(name))
    {
    }

    /// <summary>
    /// Whether the path reads a capture only through its mean snapshot and covariance, or treats each snapshot by the
    /// same affine map. If both paths do, captures may differ in their number of snapshots, and long ones train at the
    /// cost of short ones.
    /// </summary>
    public virtual bool AcceptsAnySnapshots => false;

    /// <summary>What a model file calls this kind of path.</summary>
    internal virtual string Kind => $"custom:{GetName()}";

    /// <summary>The width that a built-in path needs to be built again.</summary>
    internal int? Width { get; private protected init; }

    /// <summary>
    /// Draws the starting weights from a CPU generator, because TorchSharp's layers draw theirs from a global one that
    /// no seed of ours controls. By default, matrices and kernels are uniform within ±√(3/fan-in), biases are zero, and
    /// other vectors stay.
    /// </summary>
    public virtual void Initialize(Generator generator) => DrawWeights(this, generator);

    internal static void DrawWeights(nn.Module module, Generator generator)
    {
        ArgumentNullException.ThrowIfNull(generator);
        using DisposeScope scope = NewDisposeScope();
        using IDisposable frozen = no_grad();
        foreach ((string name, Tensor parameter) in module.named_parameters())
        {
            if (parameter.dim() > 1)
            {
                double bound = Math.Sqrt(3.0 * parameter.size(0) / parameter.numel());
                parameter.copy_(empty(parameter.shape, ScalarType.Float32, CPU).uniform_(-bound, bound, generator));
            }
            else if (name.Contains("bias", StringComparison.Ordinal))
            {
                parameter.zero_();
            }
        }
    }

    private protected InvalidOperationException WrongShape(string what, Tensor actual, string expected) =>
        new($"The path '{GetName()}' returned {what} as {actual.dtype} [{string.Join(", ", actual.shape)}]. They must be {expected}.");

    /// <summary>Shrinks a layer's weights, so that a residual branch or a head starts near zero.</summary>
    private protected static void Shrink(Tensor weight, double factor)
    {
        using IDisposable frozen = no_grad();
        weight.Scale(factor);
    }
}
