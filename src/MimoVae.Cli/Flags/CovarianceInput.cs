using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Models;
using MimoVae.Subspace;

namespace MimoVae.Cli;

/// <summary>Hands an estimator the square "captures" of a file as the covariance matrices that they are.</summary>
internal sealed class CovarianceInput : IChannelEstimator
{
    /// <summary>How far a matrix may be from its conjugate transpose, as a share of its size, to pass for a covariance.</summary>
    private const double HermitianTolerance = 1e-4;

    private readonly Func<Matrix<Complex>, int, ChannelEstimate> _estimate;
    private readonly int _snapshots;

    public CovarianceInput(IChannelEstimator estimator, int snapshots)
    {
        _snapshots = snapshots;
        _estimate = estimator switch
        {
            ClassicalEstimator classical => classical.Estimate,
            ElboEstimator elbo => elbo.Estimate,
            TorchEstimator torch => torch.Estimate,
            _ => throw new ArgumentException("This estimator takes no covariance. Use --method ml."),
        };
    }

    public static bool SeemsToBeIn(CaptureFile file)
    {
        if (file.Elements != file.Snapshots || file.FirstOrDefault()?.ToMatrix() is not { } first)
        {
            return false;
        }

        return (first - first.ConjugateTranspose()).L1Norm() <= HermitianTolerance * first.L1Norm();
    }

    public ChannelEstimate Estimate(Capture capture) => _estimate(capture.ToMatrix(), _snapshots);
}
