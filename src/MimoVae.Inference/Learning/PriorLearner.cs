using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Learns the gains' prior from unlabelled captures, by estimating their directions and refitting the prior in turn.</summary>
internal static class PriorLearner
{
    private const int MostCaptures = 2000, FewestCaptures = 30, MostRounds = 4;

    /// <summary>If fewer captures than this share agree with the best prior, their users' powers are taken to vary.</summary>
    private const double Agreement = 0.8;

    public static GainPriors Learn(BeamGrid grid, UserCount users, IReadOnlyList<Capture> captures, CancellationToken cancellationToken)
    {
        Capture[] sample = EvenSample.Take(captures, MostCaptures);
        GainPriors priors = GainPriors.Uninformed;
        GainObservation[] observations = Observe(grid, users, priors, sample, cancellationToken);
        for (int round = 0; round < MostRounds; round++)
        {
            GainPriors previous = priors;
            priors = new([.. observations.GroupBy(observation => observation.Mean.Count).OrderBy(group => group.Key)
                .Where(group => group.Count() >= FewestCaptures && group.Sum(observation => (long)observation.Snapshots) >= 50 * group.Key)
                .Select(group => PriorFit.Improve(previous.For(group.Key), [.. group]))]);
            observations = Observe(grid, users, priors, sample, cancellationToken);
            if (priors.Priors.All(prior => (prior.Covariance - previous.For(prior.Users).Covariance).FrobeniusNorm() < 0.02 * prior.Users && !IsNearlySingular(prior)))
            {
                break;
            }
        }

        GainObservation[] several = [.. observations.Where(observation => observation.Mean.Count > 1)];
        return several.Length < FewestCaptures || several.Count(observation => observation.FollowsPrior) >= Agreement * several.Length
            ? priors
            : new([], Math.Sqrt(Math.Clamp(several.Average(observation => observation.LogPowerVariance), 0.1, 25)));
    }

    /// <summary>Small eigenvalues matter on a logarithmic scale, and keep shrinking as the directions improve.</summary>
    private static bool IsNearlySingular(ChannelPrior prior) => prior.Factor.ColumnNorms(2).Minimum() < 0.1;

    private static GainObservation[] Observe(BeamGrid grid, UserCount users, GainPriors priors, Capture[] captures, CancellationToken cancellationToken)
    {
        var pipeline = new Pipeline(new(grid, users, priors) { HasMean = true });
        var observations = new GainObservation?[captures.Length];
        ChannelEstimatorExtensions.ForEachIndex(captures.Length, null, index => observations[index] = pipeline.With(captures[index], workspace =>
        {
            pipeline.Start(workspace);
            workspace.Fit(refine: true);
            return workspace.Hypothesis.Users == 0 ? null : GainObservation.From(workspace);
        }), cancellationToken);
        return [.. observations.OfType<GainObservation>()];
    }
}
