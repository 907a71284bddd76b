using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// A batch as the array sees it from a set of directions. Given these, the gains depend on nothing else.
/// </summary>
public sealed class SteeredBatch
{
    internal SteeredBatch(CaptureBatch batch, Tensor directions, Tensor steering, Tensor gram, Tensor matched)
    {
        Batch = batch;
        Directions = directions;
        Steering = steering;
        Gram = gram;
        Matched = matched;
    }

    /// <summary>The captures.</summary>
    public CaptureBatch Batch { get; }

    /// <summary>The direction cosines, [batch, K, axes].</summary>
    public Tensor Directions { get; }

    /// <summary>The steering matrix A, complex [batch, N, K].</summary>
    public Tensor Steering { get; }

    /// <summary>AᴴA, complex [batch, K, K].</summary>
    public Tensor Gram { get; }

    /// <summary>The matched-filter outputs AᴴY, complex [batch, K, M].</summary>
    public Tensor Matched { get; }

    /// <summary>The same values with no gradient toward the directions, which holds the AoA path fixed.</summary>
    public SteeredBatch Detach() => new(Batch, Directions.detach(), Steering.detach(), Gram.detach(), Matched.detach());
}
