using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// Replaces a capture by one of N + 1 snapshots with the same mean snapshot ȳ and covariance R, which gives the same ELBO per
/// snapshot: Y′ = ȳ·1ᵀ + L·F, where L·Lᴴ = R − ȳ·ȳᴴ and F holds the rows of the DFT matrix but the constant one.
/// </summary>
internal static class SnapshotCondenser
{
    public static Capture[] Condense(IReadOnlyList<Capture> captures, CancellationToken cancellationToken)
    {
        using DisposeScope outer = NewDisposeScope();
        int elements = captures[0].Elements, snapshots = elements + 1;
        Tensor spread = HostTensors.FromMatrix(
            Matrix<Complex>.Build.Dense(elements, snapshots, (n, m) => Complex.FromPolarCoordinates(1, Math.Tau * (n + 1) * m / snapshots)), CPU).to(ScalarType.ComplexFloat64);
        Tensor identity = eye(elements, elements, ScalarType.ComplexFloat64, CPU);
        return [.. captures.Select(capture =>
        {
            cancellationToken.ThrowIfCancellationRequested();
            using DisposeScope scope = NewDisposeScope();
            Tensor samples = HostTensors.Create<Complex32>([elements, capture.Snapshots], ScalarType.ComplexFloat32, CPU, target => capture.Samples.CopyTo(target)).to(ScalarType.ComplexFloat64);
            Tensor mean = samples.mean([1], keepdim: true), centred = samples - mean;
            Tensor covariance = centred.matmul(centred.mH).Over(capture.Snapshots);
            Tensor loading = covariance.trace().real.Plus(mean.abs().Squared().sum()).Times(1e-12);
            return new Capture(HostTensors.ToComplex(mean.Plus(linalg.cholesky(covariance.Plus(loading * identity)).matmul(spread))), elements, snapshots);
        })];
    }
}
