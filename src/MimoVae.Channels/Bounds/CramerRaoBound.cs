using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// Cramér–Rao bounds on the users' directions, one per user, for any array and its calibration. The three differ in what is
/// known of the gains. Each takes a singular covariance, as coherent users have, and is zero without noise.
/// </summary>
public static class CramerRaoBound
{
    /// <summary>The bound when the gains are unknown constants whose mean of h·hᴴ over the snapshots is the prior's Σ + μμᴴ.</summary>
    /// <param name="array">The array.</param>
    /// <param name="directions">The users' directions, in the prior's order.</param>
    /// <param name="prior">The distribution of the gains.</param>
    /// <param name="noiseVariance">The noise variance at one element.</param>
    /// <param name="snapshots">The number of snapshots in a capture.</param>
    public static IReadOnlyList<DirectionBound> Deterministic(
        AntennaArray array, IReadOnlyList<Direction> directions, ChannelPrior prior, double noiseVariance, int snapshots) =>
        Bound(array, directions, prior, noiseVariance, snapshots, fisher => fisher.UnknownGains(SecondMoment(prior)));

    /// <summary>
    /// The bound when the gains are zero-mean Gaussian, and their covariance (here Σ + μμᴴ) and the noise variance are
    /// unknown.
    /// </summary>
    /// <inheritdoc cref="Deterministic(AntennaArray, IReadOnlyList{Direction}, ChannelPrior, double, int)" path="/param"/>
    public static IReadOnlyList<DirectionBound> Stochastic(
        AntennaArray array, IReadOnlyList<Direction> directions, ChannelPrior prior, double noiseVariance, int snapshots) =>
        Bound(array, directions, prior, noiseVariance, snapshots, fisher => fisher.UnknownCovariance(SecondMoment(prior)));

    /// <summary>
    /// The bound when μ, Σ and the noise variance are known: the lowest of the three at high SNR, and the one that the
    /// ELBO can reach.
    /// </summary>
    /// <inheritdoc cref="Deterministic(AntennaArray, IReadOnlyList{Direction}, ChannelPrior, double, int)" path="/param"/>
    public static IReadOnlyList<DirectionBound> KnownPrior(
        AntennaArray array, IReadOnlyList<Direction> directions, ChannelPrior prior, double noiseVariance, int snapshots) =>
        Bound(array, directions, prior, noiseVariance, snapshots, fisher => fisher.KnownPrior(prior));

    /// <summary>The deterministic bound for the gains that a simulated capture really has.</summary>
    public static IReadOnlyList<DirectionBound> Deterministic(AntennaArray array, SimulatedCapture truth) =>
        Bound(array, truth, fisher => fisher.UnknownGains(truth.Gains.ConjugateTransposeAndMultiply(truth.Gains) / truth.Capture.Snapshots));

    /// <summary>The stochastic bound for a simulated capture's directions, prior and noise.</summary>
    public static IReadOnlyList<DirectionBound> Stochastic(AntennaArray array, SimulatedCapture truth) =>
        Bound(array, truth, fisher => fisher.UnknownCovariance(SecondMoment(truth.Prior!)));

    /// <summary>The known-prior bound for a simulated capture's directions, prior and noise.</summary>
    public static IReadOnlyList<DirectionBound> KnownPrior(AntennaArray array, SimulatedCapture truth) =>
        Bound(array, truth, fisher => fisher.KnownPrior(truth.Prior!));

    /// <summary>The root of the mean squared known-prior bound over all users of all captures: the figure to set beside an RMSE.</summary>
    public static Angle RootMeanSquare(AntennaArray array, IEnumerable<SimulatedCapture> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        return Angle.FromRadians(Math.Sqrt(captures
            .SelectMany(truth => KnownPrior(array, truth))
            .Select(bound => bound.Total.Radians * bound.Total.Radians)
            .DefaultIfEmpty(double.NaN)
            .Average()));
    }

    private static DirectionBound[] Bound(AntennaArray array, SimulatedCapture truth, Func<FisherInformation, Matrix<double>> information)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(truth);
        Guard.CaptureFits(truth.Capture, array);
        return truth.Prior is null ? [] : Bound(array, truth.Directions, truth.Prior, truth.NoiseVariance, truth.Capture.Snapshots, information);
    }

    private static DirectionBound[] Bound(
        AntennaArray array,
        IReadOnlyList<Direction> directions,
        ChannelPrior prior,
        double noiseVariance,
        int snapshots,
        Func<FisherInformation, Matrix<double>> information)
    {
        ArgumentNullException.ThrowIfNull(array);
        ChannelGains.CheckModel(directions, prior, noiseVariance);
        Guard.Positive(snapshots, "The number of snapshots");
        if (noiseVariance == 0)
        {
            return new DirectionBound[directions.Count];
        }

        Matrix<double> fisher = information(new FisherInformation(array, directions, noiseVariance)) * snapshots;
        double[] covariance = Invert(fisher).ToRowMajorArray();
        DirectionSpace space = array.Signal.Space;
        return [.. directions.Select((direction, k) => ToAngles(space.VariancesOf(direction, space.BlockOf(covariance, directions.Count, k))))];
    }

    private static Matrix<Complex> SecondMoment(ChannelPrior prior) =>
        prior.Covariance + prior.Mean.OuterProduct(prior.Mean.Conjugate());

    /// <summary>The inverse, with an infinite variance for each parameter that takes part in a null vector.</summary>
    private static Matrix<double> Invert(Matrix<double> fisher)
    {
        const double NullEigenvalue = 1e-13;
        const double NegligibleShare = 1e-12;

        // A unit diagonal makes the two limits independent of the users' powers.
        double[] scale = [.. fisher.Diagonal().Select(value => value > 0 ? 1 / Math.Sqrt(value) : 0)];
        Matrix<double> scaled = fisher.MapIndexed((i, j, value) => (value + fisher[j, i]) / 2 * scale[i] * scale[j], Zeros.Include);
        var eigen = scaled.Evd(Symmetricity.Symmetric);
        return Matrix<double>.Build.Dense(scale.Length, scale.Length, (i, j) =>
        {
            double sum = 0;
            for (int e = 0; e < scale.Length; e++)
            {
                double share = eigen.EigenVectors[i, e] * eigen.EigenVectors[j, e];
                double eigenvalue = eigen.EigenValues[e].Real;
                if (eigenvalue > NullEigenvalue)
                {
                    sum += share / eigenvalue * scale[i] * scale[j];
                }
                else if (i == j && share > NegligibleShare)
                {
                    return double.PositiveInfinity;
                }
            }

            return sum;
        });
    }

    private static DirectionBound ToAngles(AngleVariances variances) =>
        new(Root(variances.First), Root(variances.Elevation ?? 0), Root(variances.Total));

    /// <summary>Here NaN arises only as zero times an infinite variance.</summary>
    private static Angle Root(double variance) =>
        Angle.FromRadians(double.IsNaN(variance) ? double.PositiveInfinity : Math.Sqrt(variance));
}
