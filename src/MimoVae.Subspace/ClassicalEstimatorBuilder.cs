using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// Sets up a classical estimator. Each <c>With</c> call returns a new builder, and each method's name makes that estimator.
/// The defaults are one user, the array's default sector and least-squares gains.
/// </summary>
public sealed class ClassicalEstimatorBuilder
{
    private readonly Settings _settings;

    internal ClassicalEstimatorBuilder(Settings settings) => _settings = settings;

    /// <summary>Sets the number of users. A range is settled for each capture by the criterion.</summary>
    public ClassicalEstimatorBuilder WithUsers(UserCount users, CountCriterion criterion = CountCriterion.Mdl)
    {
        ArgumentNullException.ThrowIfNull(users);
        return new(_settings with { Users = users, Criterion = SourceCount.Checked(criterion) });
    }

    /// <summary>
    /// Sets the sector to search. A peak up to a quarter of a beam outside it is reported on its edge, with a doubt.
    /// </summary>
    public ClassicalEstimatorBuilder WithSector(Sector sector) =>
        new(_settings with { Sector = sector ?? throw new ArgumentNullException(nameof(sector)) });

    /// <summary>
    /// Averages the covariance with its mirror image, which parts two coherent users. The array must be symmetric about
    /// its centre.
    /// </summary>
    public ClassicalEstimatorBuilder WithForwardBackward(bool enabled = true) => new(_settings with { ForwardBackward = enabled });

    /// <summary>
    /// Averages the covariance over overlapping parts of a uniform line, each of N − <paramref name="subarrays"/> + 1 elements.
    /// That parts as many coherent users as there are subarrays, at the price of a shorter array. 1 means no smoothing.
    /// </summary>
    public ClassicalEstimatorBuilder WithSpatialSmoothing(int subarrays)
    {
        Guard.InRange(subarrays, 1, _settings.Array.Elements - 1, "The number of subarrays");
        return new(_settings with { Subarrays = subarrays });
    }

    /// <summary>Gives posterior gains in place of least-squares gains, wherever as many users are found as the prior has.</summary>
    /// <param name="prior">The distribution of the gains, in the captures' units.</param>
    /// <param name="noiseVariance">The noise variance at one element; null to estimate it from each capture.</param>
    public ClassicalEstimatorBuilder WithPosteriorGains(ChannelPrior prior, double? noiseVariance = null)
    {
        Guard.InRange(noiseVariance ?? 0, 0, 1e100, "The noise variance", nameof(noiseVariance));
        ArgumentNullException.ThrowIfNull(prior);
        return new(_settings with { Prior = prior, NoiseVariance = noiseVariance });
    }

    /// <summary>The delay-and-sum beamformer, for any array. It is robust, and cannot part users within one beam.</summary>
    public SpectralEstimator Bartlett() => new Bartlett(_settings);

    /// <summary>Capon's minimum-variance beamformer, for any array.</summary>
    /// <param name="diagonalLoading">
    /// What is added to the covariance's diagonal, as a share of the mean power at one element. By default nothing, unless there
    /// are fewer snapshots than elements: then the smallest eigenvalue that they give.
    /// </param>
    public SpectralEstimator Mvdr(double? diagonalLoading = null)
    {
        Guard.InRange(diagonalLoading ?? 0, 0, 1e4, "The diagonal loading", nameof(diagonalLoading));
        return new Mvdr(_settings, diagonalLoading);
    }

    /// <summary>MUSIC, for any array.</summary>
    public SpectralEstimator Music() => new Music(_settings);

    /// <summary>The minimum-norm method, for a line of any spacing. It parts closer users than MUSIC, with more variance.</summary>
    public SpectralEstimator MinNorm() => new MinNorm(_settings);

    /// <summary>Root-MUSIC, for a uniform line.</summary>
    public ClassicalEstimator RootMusic() => new RootMusic(_settings);

    /// <summary>
    /// ESPRIT, for a uniform line. It does not search, so it may find a user outside the sector, and then reports a
    /// poor fit.
    /// </summary>
    /// <param name="totalLeastSquares">Whether to solve the shift equation by total least squares, in place of least squares.</param>
    /// <param name="weightRows">
    /// Whether to weight the middle of the line more than its ends, which lowers the variance for well separated users
    /// and raises it for close ones.
    /// </param>
    public ClassicalEstimator Esprit(bool totalLeastSquares = false, bool weightRows = false) =>
        new Esprit(_settings, totalLeastSquares, weightRows);

    /// <summary>
    /// Khatri–Rao MUSIC (Ma, Hsieh and Chi, 2010), for a uniform line. It needs uncorrelated users whose powers change between
    /// frames, and more frames than users. It finds up to 2N − 2 users, and gives gains only for fewer than N.
    /// </summary>
    /// <param name="snapshotsPerFrame">The length of a frame, over which the powers hold still. A last, shorter frame is left out.</param>
    public SpectralEstimator KrMusic(int snapshotsPerFrame)
    {
        Guard.Positive(snapshotsPerFrame, "The number of snapshots in a frame");
        return new KrMusic(_settings, snapshotsPerFrame);
    }
}
