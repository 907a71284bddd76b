using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Everything about an estimator that does not depend on the capture. Immutable, and shared by all threads.</summary>
internal sealed class EstimatorPlan
{
    /// <summary>The standard deviation of the users' log powers where none was learned: about 9 dB.</summary>
    private const double WidePowerSpread = 2;

    private readonly PreparedPrior[] _priors;

    public EstimatorPlan(BeamGrid grid, UserCount users, GainPriors priors)
    {
        Guard.FewerUsersThanElements(users.Maximum, grid.Array);
        Grid = grid;
        Tables = new(grid);
        Users = users;
        MostSources = users.Maximum;
        _priors = [.. Enumerable.Range(1, MostSources).Select(count => new PreparedPrior(priors.For(count)))];

        bool powersVary = priors.PowerSpread > 0;
        UsualModel = powersVary ? GainModel.Independent : GainModel.Prior;
        PowerStiffness = Math.Pow(powersVary ? priors.PowerSpread : WidePowerSpread, -2);
        HasMean = !powersVary && _priors.Any(prior => prior.Mean is not null);
        Thresholds = new(Tables, MostSources, UsualModel);
    }

    public BeamGrid Grid { get; }

    public BeamTables Tables { get; }

    public UserCount Users { get; }

    /// <summary>N.</summary>
    public int Elements => Grid.Array.Elements;

    /// <summary>The most sources of any hypothesis, which sizes every buffer.</summary>
    public int MostSources { get; }

    public int MostParameters => Grid.Axes * MostSources;

    public Thresholds Thresholds { get; init; }

    /// <summary>The users in the sector. Where their number is fixed, they cost nothing.</summary>
    public SourceRules UserRules => new(Grid, Users.Minimum, Users.Maximum, Users.IsFixed ? 0 : Thresholds.UserPrice);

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

    public PreparedPrior Prior(int sources) => _priors[sources - 1];
}
