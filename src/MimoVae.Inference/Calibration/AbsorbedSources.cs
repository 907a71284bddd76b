using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Finds the fixed sources that a learned noise covariance holds.</summary>
internal static class AbsorbedSources
{
    private const int MostSources = 6;

    /// <summary>
    /// The covariance is judged as if from this many snapshots, which leaves out the sources that are too faint to
    /// matter.
    /// </summary>
    private const int Snapshots = 100;

    /// <summary>The sources' directions; none if the array's noise is white.</summary>
    public static Direction[] In(AntennaArray array)
    {
        if (array.Calibration?.NoiseCovariance is not { } covariance)
        {
            return [];
        }

        // An element's own noise is the part that the others cannot predict: one over the inverse's diagonal.
        var ownNoise = Matrix<Complex>.Build.DenseOfDiagonalVector(1 / covariance.Inverse().Diagonal().Real().ToComplex());
        AntennaArray undisturbed = array.WithCalibration(new(array.Calibration) { NoiseCovariance = ownNoise });
        var sources = UserCount.Between(0, Math.Min(MostSources, array.Elements / 2));
        var estimator = new MaximumLikelihoodEstimator(undisturbed, sources, Ambiguity.WidestSector(array, limitDegrees: 90));
        return [.. estimator.Estimate(covariance, Snapshots).Users.Select(user => user.Direction)];
    }
}
