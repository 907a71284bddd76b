using MimoVae.Channels;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Benchmarks;

/// <summary>libtorch's single-precision Hermitian eigendecomposition alone, of covariances that are already on the device.</summary>
internal sealed class Eigendecomposition : IDisposable
{
    private readonly Rotation<Tensor> _covariances;

    public Eigendecomposition(Rotation<Capture[]> batches, ComputeDevice device)
    {
        LibTorch.Load();
        _covariances = batches.Select(captures =>
        {
            using var scope = NewDisposeScope();
            return CaptureBatch.From(captures, ChannelPrior.Rayleigh(Workload.Users), noiseVariance: 1, device: device).Covariance().MoveToOuterDisposeScope();
        });
    }

    public void Run()
    {
        (Tensor values, Tensor vectors) = linalg.eigh(_covariances.Next(), 'L');
        values.Dispose();
        vectors.Dispose();
    }

    public void Dispose()
    {
        foreach (Tensor covariance in _covariances.Items)
        {
            covariance.Dispose();
        }
    }
}
