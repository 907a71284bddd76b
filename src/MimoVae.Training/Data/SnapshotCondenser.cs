using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Models;
using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>
/// Replaces a capture by one of N + 1 snapshots with the same mean snapshot ȳ and covariance R, which gives the same
/// ELBO per snapshot: Y′ = ȳ·1ᵀ + L·F, where L·Lᴴ = R − ȳ·ȳᴴ and F holds the rows of the DFT matrix but the constant
/// one. Its tensors belong to the scope in which it is made.
/// </summary>
internal sealed class SnapshotCondenser
{
    /// <summary>
    /// A capture is long if it has more than 2·(N + this) snapshots. Shorter ones are cheap as they are.
    /// </summary>
    private const int SpareSnapshots = 16;

    /// <summary>
    /// This share of the capture's power is added to the diagonal, so that a singular covariance has a factor.
    /// </summary>
    private const double Loading = 1e-12;

    /// <summary>F, [N, N + 1].</summary>
    private readonly Tensor _spread;
    private readonly Tensor _identity;

    public SnapshotCondenser(int elements)
    {
        int snapshots = elements + 1;
        Matrix<Complex> dft = Matrix<Complex>.Build.Dense(
            elements, snapshots, (n, m) => Complex.FromPolarCoordinates(1, Math.Tau * (n + 1) * m / snapshots));
        _spread = HostTensors.FromMatrix(dft, CPU).to(ScalarType.ComplexFloat64);
        _identity = eye(elements, elements, ScalarType.ComplexFloat64, CPU);
    }

    /// <summary>Whether a capture has so many snapshots that condensing it is worth while.</summary>
    public static bool IsLong(Capture capture) => capture.Snapshots > 2 * (capture.Elements + SpareSnapshots);

    /// <summary>The memory of one condensed capture.</summary>
    public static long BytesFor(int elements) => CaptureReservoir.BytesPerSample * elements * (elements + 1);

    public Capture Condense(Capture capture)
    {
        using DisposeScope scope = NewDisposeScope();
        Tensor samples = CaptureBatch.StackSamples([capture], CPU).squeeze(0).to(ScalarType.ComplexFloat64);
        Tensor mean = samples.mean([1], keepdim: true);
        Tensor centred = samples - mean;
        Tensor covariance = centred.matmul(centred.mH).Over(capture.Snapshots);
        Tensor power = covariance.trace().real.Plus(mean.abs().Squared().sum());
        Tensor factor = linalg.cholesky(covariance.Plus(power.Times(Loading) * _identity));
        Tensor condensed = mean.Plus(factor.matmul(_spread));
        return new Capture(HostTensors.ToComplex(condensed), capture.Elements, capture.Elements + 1);
    }
}
