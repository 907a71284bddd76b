using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Everything about an estimator that does not depend on the capture. Immutable, and shared by all threads.</summary>
internal sealed class EstimatorPlan
{
    /// <summary>The standard deviation of the users' log powers where none was learned: about 9 dB.</summary>
    private const double WidePowerSpread = 2;

    /// <summary>The room for sources that are not users: those outside the sector, images, and any beyond the most users.</summary>
    private const int SpareSources = 3;

    private readonly PreparedPrior[] _priors;

    public EstimatorPlan(BeamGrid grid, UserCount users, GainPriors priors)
        : this(new BeamTables(grid), users, priors)
    {
    }

    public EstimatorPlan(BeamTables tables, UserCount users, GainPriors priors)
    {
        Guard.FewerUsersThanElements(users.Maximum, tables.Grid.Array);
        Grid = tables.Grid;
        Tables = tables;
        Users = users;
        MostSources = Math.Min(users.Maximum + SpareSources, Math.Min(Elements - 1, Limits.Users));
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

    /// <summary>It is made when first asked for, since self-calibration, which makes a plan for each round, never does.</summary>
    public Aliases Aliases => field ??= new(Grid);

    /// <summary>The users in the sector. Where their number is fixed, they cost nothing.</summary>
    public SourceRules UserRules =>
        new(Grid, Users.Minimum, Users.Maximum, Users.IsFixed ? 0 : Thresholds.UserPrice) { MayGiveUp = IsReviewed };

    /// <summary>The network that gives the start; null for successive cancellation.</summary>
    public AoaWeights? AoaNetwork { get; init; }

    /// <summary>The network that gives the gains when refinement is off; null for the closed form.</summary>
    public DenseWeights? ChannelNetwork { get; init; }

    public bool Refines { get; init; } = true;

    /// <summary>Whether each solution goes on to the <see cref="Reviewer"/>.</summary>
    public bool IsReviewed { get; init; } = true;

    /// <summary>Whether the plan serves enough captures to repay fitting <see cref="BeamTables.Polynomials"/>.</summary>
    public bool UsesPolynomials { get; init; } = true;

    public ResponsePolynomials? Polynomials => UsesPolynomials ? Tables.Polynomials : null;

    /// <summary>The gain model that is tried first.</summary>
    public GainModel UsualModel { get; }

    /// <summary>Whether the moments include the mean snapshot's.</summary>
    public bool HasMean { get; init; }

    /// <summary>One over the variance of the users' log powers.</summary>
    public double PowerStiffness { get; }

    public PreparedPrior Prior(int sources) => _priors[sources - 1];

    /// <summary>Any sources anywhere, as many as there is room for and a signal of this rank can identify.</summary>
    public SourceRules OpenRules(int fewest, int elements, int rank)
    {
        int most = Math.Min(MostSources, SourceRules.MostIdentifiable(elements, rank));
        return new(Grid, fewest, Math.Max(most, fewest), Thresholds.UserPrice, IsOpen: true);
    }
}
