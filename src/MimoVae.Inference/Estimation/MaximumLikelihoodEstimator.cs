using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The learned estimator's refinement and search, started from successive cancellation. It needs no training.</summary>
public sealed class MaximumLikelihoodEstimator : ElboEstimator
{
    /// <summary>Makes an estimator for an array.</summary>
    /// <param name="array">The array, with its calibration if it has one.</param>
    /// <param name="users">The number of users in a capture, or its range.</param>
    /// <param name="sector">Where the users can be; null for the array's default sector.</param>
    /// <param name="prior">
    /// The gains' distribution up to its scale, if it is known; null for independent users of equal power. Either way, a capture
    /// that contradicts it gets powers or a covariance of its own.
    /// </param>
    public MaximumLikelihoodEstimator(AntennaArray array, UserCount users, Sector? sector = null, ChannelPrior? prior = null)
        : base(new Pipeline(Plan(array, users, sector, prior)))
    {
    }

    private static EstimatorPlan Plan(AntennaArray array, UserCount users, Sector? sector, ChannelPrior? prior)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentNullException.ThrowIfNull(users);
        sector ??= array.DefaultSector;
        Ambiguity.ThrowIfAmbiguous(array, sector);
        if (prior is not null && (prior.Users < users.Minimum || prior.Users > users.Maximum))
        {
            throw new ArgumentException(
                $"The prior is for {prior.Users} users but the estimator for {users}. Give a prior of that size, or none.",
                nameof(prior));
        }

        var grid = new BeamGrid(array, sector);
        GainPriors priors = prior is null ? GainPriors.Uninformed : new([prior]);
        return new EstimatorPlan(grid, users, priors);
    }
}
