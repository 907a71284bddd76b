using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The decoder with no weights, Ŷ = A(û)·Ĥ, for any geometry and with the array's calibration. Being the propagation model
/// itself, it forces the encoder's outputs to be directions and gains.
/// </summary>
public sealed class KnowledgeAwareDecoder : IDisposable
{
    /// <summary>−2π·(pₙ − p₀), [N, axes].</summary>
    private readonly Tensor _phaseSlopes;
    private readonly Tensor? _response;

    /// <summary>Makes the decoder of an array on a device.</summary>
    public KnowledgeAwareDecoder(AntennaArray array, ComputeDevice device = ComputeDevice.Cpu)
    {
        ArgumentNullException.ThrowIfNull(array);
        Device target = LibTorch.GetDevice(device);
        int axes = array.Axes;
        float[] slopes = [.. Enumerable.Range(0, array.Elements).Select(array.Offset).SelectMany(p => new[] { p.X, p.Y }[..axes]).Select(p => (float)(-Math.Tau * p))];
        _phaseSlopes = HostTensors.FromFloats(slopes, [array.Elements, axes], target).DetachFromDisposeScope();
        _response = array.Response is { } response ? HostTensors.FromMatrix(response, target).DetachFromDisposeScope() : null;
    }

    /// <summary>The steering matrices: direction cosines [batch, K, axes] to complex [batch, N, K]. A line has one axis, a plane two.</summary>
    public Tensor SteeringMatrix(Tensor directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        if (directions.dim() != 3 || directions.size(2) != _phaseSlopes.size(1))
        {
            throw new ArgumentException($"Directions for this array must be shaped [batch, users, {_phaseSlopes.size(1)}]; got [{string.Join(", ", directions.shape)}].", nameof(directions));
        }

        Tensor phases = directions.matmul(_phaseSlopes.t()), ideal = complex(phases.cos(), phases.sin());
        return (_response is null ? ideal : ideal.matmul(_response.t())).transpose(1, 2);
    }

    /// <summary>Reconstructs the captures: direction cosines [batch, K, axes] and complex gains [batch, K, M] to complex [batch, N, M].</summary>
    public Tensor Decode(Tensor directions, Tensor gains) => SteeringMatrix(directions).matmul(gains);

    /// <summary>Projects a batch onto direction cosines [batch, K, axes], for a channel path and the ELBO.</summary>
    public SteeredBatch Steer(CaptureBatch batch, Tensor directions)
    {
        ArgumentNullException.ThrowIfNull(batch);
        Tensor steering = SteeringMatrix(directions), adjoint = steering.mH.resolve_conj();
        return new(batch, directions, steering, adjoint.matmul(steering), adjoint.matmul(batch.Samples));
    }

    /// <summary>Frees the decoder's tensors.</summary>
    public void Dispose()
    {
        _phaseSlopes.Dispose();
        _response?.Dispose();
    }
}
