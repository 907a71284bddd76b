using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Finds the fixed sources that a learned noise covariance holds.</summary>
internal static class AbsorbedSources
{
    private const int MostSources = 6;

    /// <summary>The covariance is judged as if from this many snapshots, which leaves out the sources that are too faint to matter.</summary>
    private const int Snapshots = 100;

    /// <summary>The sources' directions; none if the array's noise is white.</summary>
    public static Direction[] In(AntennaArray array)
    {
        if (array.Calibration?.NoiseCovariance is not { } covariance)
        {
            return [];
        }

        AntennaArray white = array.WithCalibration(new(array.Calibration) { NoiseCovariance = null });
        var sources = UserCount.Between(0, Math.Min(MostSources, array.Elements / 2));
        var estimator = new MaximumLikelihoodEstimator(white, sources, Ambiguity.WidestSector(array, limitDegrees: 90));
        return [.. estimator.Estimate(covariance, Snapshots).Users.Select(user => user.Direction)];
    }
}
