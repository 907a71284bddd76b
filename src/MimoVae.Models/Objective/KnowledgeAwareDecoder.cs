using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The decoder with no weights, Ŷ = A(û)·Ĥ, for any geometry and with the array's calibration. Being the propagation model
/// itself, it forces the encoder's outputs to be directions and gains.
/// </summary>
public sealed class KnowledgeAwareDecoder : IDisposable
{
    private readonly int _axes;
    private readonly TensorResponse _response;
    private readonly TensorNoise _noise;

    /// <summary>Makes the decoder of an array on a device.</summary>
    public KnowledgeAwareDecoder(AntennaArray array, ComputeDevice device = ComputeDevice.Cpu)
    {
        ArgumentNullException.ThrowIfNull(array);
        Device target = LibTorch.GetDevice(device);
        _axes = array.Axes;
        _response = TensorResponse.For(array.Signal.Response, target);
        _noise = new(array.Signal.Noise, target);
    }

    /// <summary>The steering matrices: direction cosines [batch, K, axes] to complex [batch, N, K]. A line has one axis, a plane two.</summary>
    public Tensor SteeringMatrix(Tensor directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        if (directions.dim() != 3 || directions.size(2) != _axes)
        {
            throw new ArgumentException(
                $"Directions for this array must be shaped [batch, users, {_axes}]; got [{string.Join(", ", directions.shape)}].",
                nameof(directions));
        }

        return _response.Evaluate(directions).transpose(1, 2);
    }

    /// <summary>Reconstructs the captures: direction cosines [batch, K, axes] and complex gains [batch, K, M] to complex [batch, N, M].</summary>
    public Tensor Decode(Tensor directions, Tensor gains) => SteeringMatrix(directions).matmul(gains);

    /// <summary>Projects a batch onto direction cosines [batch, K, axes], for a channel path and the ELBO.</summary>
    public SteeredBatch Steer(CaptureBatch batch, Tensor directions)
    {
        ArgumentNullException.ThrowIfNull(batch);
        CaptureBatch whitened = _noise.Whiten(batch);
        Tensor steering = _noise.Whiten(SteeringMatrix(directions));
        Tensor adjoint = steering.mH.resolve_conj();
        return new(whitened, directions, steering, gram: adjoint.matmul(steering), matched: adjoint.matmul(whitened.Samples));
    }

    /// <summary>Frees the decoder's tensors.</summary>
    public void Dispose()
    {
        _response.Dispose();
        _noise.Dispose();
    }
}
