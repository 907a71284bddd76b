using MathNet.Numerics.Distributions;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Everything about an estimator that does not depend on the capture. Immutable, and shared by all threads.</summary>
internal sealed class EstimatorPlan
{
    /// <summary>How often a capture that does follow its gain model may seem to contradict it.</summary>
    private const double FalseAlarmRate = 1e-3;

    /// <summary>The spread of log powers allowed where none was learned: about 9 dB.</summary>
    private const double WidePowerSpread = 2;

    private readonly PreparedPrior[] _priors;
    private readonly double[] _independentPenalties, _freePenalties;
    private readonly double _userPenalty;

    public EstimatorPlan(BeamGrid grid, UserCount users, GainPriors priors)
    {
        Guard.FewerUsersThanElements(users.Maximum, grid.Array);
        (Grid, Tables, Users) = (grid, new(grid), users);
        int[] counts = [.. Enumerable.Range(1, users.Maximum)];
        _priors = Array.ConvertAll(counts, count => new PreparedPrior(priors.For(count)));
        UsualModel = priors.PowerSpread > 0 ? GainModel.Independent : GainModel.Prior;
        HasMean = UsualModel == GainModel.Prior && _priors.Any(prior => prior.HasMean);
        PowerStiffness = Math.Pow(priors.PowerSpread > 0 ? priors.PowerSpread : WidePowerSpread, -2);

        // Noise alone gains g nats in some cell with a probability of about cells · exp(−g) / 4.
        DetectionThreshold = Math.Log(Tables.SectorCells / (4 * FalseAlarmRate)) + grid.Axes - 1;

        // An invented user does more harm than a needless search, so it must be twenty times less likely.
        _userPenalty = users.IsFixed ? 0 : DetectionThreshold + 3;
        _independentPenalties = Array.ConvertAll(counts, count => UsualModel == GainModel.Prior ? ByChance(count) : 0);
        _freePenalties = Array.ConvertAll(counts, count => ByChance((count * count) + 1));

        static double ByChance(int parameters) => ChiSquared.InvCDF(parameters, 1 - FalseAlarmRate) / 2;
    }

    public BeamGrid Grid { get; }

    public BeamTables Tables { get; }

    public UserCount Users { get; }

    /// <summary>The network that gives the start; null for successive cancellation.</summary>
    public AoaWeights? AoaNetwork { get; init; }

    /// <summary>The network that gives the gains when refinement is off; null for the closed form.</summary>
    public ChannelWeights? ChannelNetwork { get; init; }

    public bool Refines { get; init; } = true;

    /// <summary>The gain model that is tried first.</summary>
    public GainModel UsualModel { get; }

    /// <summary>Whether the moments include the mean snapshot's.</summary>
    public bool HasMean { get; init; }

    /// <summary>One over the variance of the users' log powers.</summary>
    public double PowerStiffness { get; }

    /// <summary>The nats that a source must gain to be told from noise.</summary>
    public double DetectionThreshold { get; }

    public PreparedPrior Prior(int users) => _priors[users - 1];

    /// <summary>The nats charged for a gain model's parameters and, where their number varies, for the users.</summary>
    public double Penalty(GainModel model, int users) => (users * _userPenalty) + model switch
    {
        GainModel.Prior => 0,
        GainModel.Independent => _independentPenalties[users - 1],
        _ => _freePenalties[users - 1],
    };
}
