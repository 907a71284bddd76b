using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// A prior on a device, with Σ inverted. The tensors belong to the dispose scope in which it is made.
/// </summary>
internal sealed class PriorTensors
{
    /// <summary>
    /// Σ's eigenvalues are raised to this share of a user's power, since the KL divergence from a singular prior is
    /// infinite.
    /// </summary>
    private const double EigenvalueFloor = 1e-2;

    public PriorTensors(ChannelPrior prior, Device device)
    {
        Evd<Complex> eigen = prior.Covariance.Evd(Symmetricity.Hermitian);
        double floor = EigenvalueFloor * PowerOf(prior);
        double[] values = [.. eigen.EigenValues.Select(value => Math.Max(value.Real, floor))];
        Matrix<Complex> inverse = Matrix<Complex>.Build.DenseDiagonal(prior.Users, prior.Users, k => 1 / values[k]);
        Matrix<Complex> precision = (eigen.EigenVectors * inverse).ConjugateTransposeAndMultiply(eigen.EigenVectors);
        Users = prior.Users;
        HostMean = prior.Mean;
        HostPrecision = precision;
        Mean = HostTensors.FromMatrix(prior.Mean.ToColumnMatrix(), device);
        Precision = HostTensors.FromMatrix(precision, device);
        LogDeterminant = values.Sum(Math.Log);
    }

    public int Users { get; }

    /// <summary>μ, [K, 1].</summary>
    public Tensor Mean { get; }

    /// <summary>Σ⁻¹, [K, K].</summary>
    public Tensor Precision { get; }

    /// <summary>μ, for managed code.</summary>
    public MathNet.Numerics.LinearAlgebra.Vector<Complex> HostMean { get; }

    /// <summary>Σ⁻¹, for managed code.</summary>
    public Matrix<Complex> HostPrecision { get; }

    /// <summary>log det Σ.</summary>
    public double LogDeterminant { get; }

    /// <summary>The prior for captures that are scaled to users of unit mean power.</summary>
    public static PriorTensors WithUnitPower(ChannelPrior prior, Device device)
    {
        double amplitude = 1 / Math.Sqrt(PowerOf(prior));
        return new PriorTensors(prior.Scaled([.. Enumerable.Repeat(amplitude, prior.Users)]), device);
    }

    /// <summary>The users' mean power, (tr Σ + ‖μ‖²)/K.</summary>
    private static double PowerOf(ChannelPrior prior) =>
        (prior.Covariance.Trace().Real + Math.Pow(prior.Mean.L2Norm(), 2)) / prior.Users;
}
