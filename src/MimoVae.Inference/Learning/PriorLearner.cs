using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Learns the gains' prior from unlabelled captures, by estimating their directions and refitting the prior in turn.</summary>
internal static class PriorLearner
{
    private const int MostCaptures = 2000;
    private const int MostRounds = 4;

    /// <summary>A number of users gets a prior of its own from this many captures, with this many snapshots for each user.</summary>
    private const int FewestCaptures = 30;
    private const int FewestSnapshotsPerUser = 50;

    /// <summary>A prior has settled when its covariance changes by less than this for each user.</summary>
    private const double SettledChange = 0.02;

    /// <summary>An eigenvalue's root below this matters on a logarithmic scale, and keeps shrinking as the directions improve.</summary>
    private const double NearlySingularRoot = 0.1;

    /// <summary>If fewer captures than this share agree with the best prior, their users' powers are taken to vary.</summary>
    private const double Agreement = 0.8;

    /// <summary>The limits of a learned variance of the log powers: from about 1.4 dB to 22 dB as a standard deviation.</summary>
    private const double LeastLogPowerVariance = 0.1;
    private const double MostLogPowerVariance = 25;

    public static GainPriors Learn(BeamGrid grid, UserCount users, IReadOnlyList<Capture> captures, CancellationToken cancellationToken)
    {
        Capture[] sample = EvenSample.Take(captures, MostCaptures);
        var tables = new BeamTables(grid);
        GainPriors priors = GainPriors.Uninformed;
        GainObservation[] observations = Observe(priors);
        for (int round = 0; round < MostRounds; round++)
        {
            GainPriors previous = priors;
            priors = Refit(previous, observations);
            observations = Observe(priors);
            if (priors.Priors.All(prior => HasSettled(prior, previous.For(prior.Users))))
            {
                break;
            }
        }

        return VaryingPowers(observations) ?? priors;

        GainObservation[] Observe(GainPriors assumed)
        {
            var plan = new EstimatorPlan(tables, users, assumed) { HasMean = true };
            return [.. TrafficFit.Answer(plan, sample, Read, cancellationToken).OfType<GainObservation>()];
        }

        static GainObservation? Read(Answer answer) =>
            answer.Users > 0 && answer.HoldsEverySource ? GainObservation.From(answer.Explanation.Optimum.Fit) : null;
    }

    private static GainPriors Refit(GainPriors previous, GainObservation[] observations) => new(
    [
        .. from observation in observations
           group observation by observation.Users into alike
           where alike.Count() >= FewestCaptures && alike.Sum(one => one.Snapshots) >= FewestSnapshotsPerUser * alike.Key
           orderby alike.Key
           select PriorFit.Improve(previous.For(alike.Key), [.. alike]),
    ]);

    private static bool HasSettled(ChannelPrior prior, ChannelPrior previous) =>
        (prior.Covariance - previous.Covariance).FrobeniusNorm() < SettledChange * prior.Users
        && prior.Factor.ColumnNorms(2).Minimum() >= NearlySingularRoot;

    /// <summary>Independent users with a learned spread of powers; null if one prior serves the captures well enough.</summary>
    private static GainPriors? VaryingPowers(GainObservation[] observations)
    {
        GainObservation[] several = [.. observations.Where(observation => observation.Users > 1)];
        if (several.Length < FewestCaptures || several.Count(observation => observation.FollowsPrior) >= Agreement * several.Length)
        {
            return null;
        }

        double variance = several.Average(observation => observation.LogPowerVariance);
        return new([], Math.Sqrt(Math.Clamp(variance, LeastLogPowerVariance, MostLogPowerVariance)));
    }
}
