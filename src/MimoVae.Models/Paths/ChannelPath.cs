namespace MimoVae.Models;

/// <summary>
/// The path of the encoder that estimates the posterior of the gains. It combines with any <see cref="AoaPath"/>.
/// </summary>
public abstract class ChannelPath : EncoderPath
{
    /// <summary>Loads libtorch if need be, and names the module.</summary>
    protected ChannelPath(string name)
        : base(name)
    {
    }

    /// <summary>
    /// The posterior of the gains, from the captures and, if the path wants them, the AoA path's directions.
    /// </summary>
    public abstract GainPosterior EstimateGains(SteeredBatch steered);

    /// <summary>The posterior with its shapes checked, since a wrong shape might broadcast unnoticed.</summary>
    internal GainPosterior CheckedGains(SteeredBatch steered)
    {
        GainPosterior posterior = EstimateGains(steered);
        long count = steered.Batch.Count;
        long users = steered.Batch.Users;
        long snapshots = steered.Batch.Snapshots;
        if (!posterior.Mean.is_complex() || !posterior.Mean.shape.SequenceEqual([count, users, snapshots]))
        {
            throw WrongShape("means", posterior.Mean, $"complex [{count}, {users}, {snapshots}], that is [batch, users, snapshots]");
        }

        long[] factorShape = posterior.SharesFactor ? [count, users, users] : [count, snapshots, users, users];
        return posterior.Factor.is_complex() && posterior.Factor.shape.SequenceEqual(factorShape)
            ? posterior
            : throw WrongShape(
                "factors",
                posterior.Factor,
                $"complex [{count}, {users}, {users}] or [{count}, {snapshots}, {users}, {users}]");
    }
}
