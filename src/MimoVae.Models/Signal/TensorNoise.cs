using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="NoiseShape"/>. The decoder whitens with it, so the channel paths and the ELBO take the noise as white.</summary>
internal sealed class TensorNoise(NoiseShape definition, Device device) : IDisposable
{
    /// <summary>Complex [N, N]; null for white noise.</summary>
    private readonly Tensor? _whitener = definition.Whitener is { } whitener
        ? HostTensors.FromMatrix(whitener, device).DetachFromDisposeScope()
        : null;

    /// <summary>Whitens complex [batch, N, columns].</summary>
    public Tensor Whiten(Tensor columns) => _whitener is null ? columns : _whitener.matmul(columns);

    public CaptureBatch Whiten(CaptureBatch batch) =>
        _whitener is null ? batch : new(Whiten(batch.Samples), batch.NoiseVariance, batch.Prior, batch.Features);

    public void Dispose() => _whitener?.Dispose();
}
