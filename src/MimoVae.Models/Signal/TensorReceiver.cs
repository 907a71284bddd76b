using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="ReceiverResponse"/>.</summary>
internal sealed class TensorReceiver(ReceiverResponse definition, Device device) : TensorResponse
{
    private readonly TensorResponse _antennas = For(definition.Antennas, device);

    /// <summary>B, complex [N, N].</summary>
    private readonly Tensor _matrix = HostTensors.FromMatrix(definition.Matrix, device).DetachFromDisposeScope();

    public override Tensor Evaluate(Tensor directions) => _antennas.Evaluate(directions).matmul(_matrix.t());

    public override void Dispose()
    {
        _antennas.Dispose();
        _matrix.Dispose();
    }
}
