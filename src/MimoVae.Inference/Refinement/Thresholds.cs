using MathNet.Numerics.Distributions;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The limits by which the refinement ends a descent, starts a search and compares fits. Unless its name says otherwise, a
/// value is in nats of ELBO. Immutable.
/// </summary>
internal sealed class Thresholds
{
    /// <summary>How often a sound capture may seem to hold one more source, or to contradict its gain model.</summary>
    public const double FalseAlarmRate = 1e-3;

    /// <summary>A step that promises less is the last, and is taken unchecked. It is a third of a standard error long.</summary>
    public const double LastStep = 0.05;

    /// <summary>
    /// The same for clear sources that lie apart, whose steps are right to about a tenth. This one is two standard errors long
    /// over all of them, and adds under 1% to the error.
    /// </summary>
    public const double SafeLastStep = 2;

    /// <summary>A source is clear if its beam holds this many times the noise.</summary>
    public const double ClearStrength = 3;

    /// <summary>A descent that runs out of steps has not converged if a step of a whole standard error is still ahead.</summary>
    public const double UnfinishedStep = 0.5;

    /// <summary>The quadratic model of the loss holds for about a third of a beam.</summary>
    public const double LongestStepInBeams = 0.35;

    /// <summary>A trial gives up if it would lose to the best even by gaining this many times its next step's promise.</summary>
    public const double HopelessPromises = 6;

    /// <summary>The benefit of the doubt that a trial gets on top of that, since its gain model may still improve.</summary>
    public const double HopelessMargin = 4;

    /// <summary>A source that is put elsewhere gains about the best leftover beam's evidence. Only a high sidelobe can hide this many times it.</summary>
    public const double MostGainOverLeftover = 10;

    /// <summary>A trial this close to the best is in the same basin.</summary>
    public const double SameBasinInBeams = 0.03;

    /// <summary>A trial wins by this much, a few times what two descents into one basin differ by.</summary>
    public const double WinningMargin = 0.2;

    /// <summary>The projections are redone in double precision where single precision leaves the loss this uncertain.</summary>
    public const double MostLossRounding = 0.25;

    /// <summary>Three users within this many beams have several optima that all pass the other checks, so they are searched.</summary>
    public const double ClusterInBeams = 1.5;

    /// <summary>
    /// A user beside another can be real and still add little of its own, so it needs only this much. Noise gives it in
    /// 7%.
    /// </summary>
    public const double NeededOfNeighbour = 4;

    /// <summary>
    /// The charge for a user that lies beside another and adds too little of its own. Two users are rarely in one place, so
    /// this breaks a tie between splitting a strong source and taking up a faint one.
    /// </summary>
    public const double UnresolvedCharge = 0.5;

    /// <summary>A user that only soaks up a response error has less than this share of the strongest one's power.</summary>
    public const double ResponseErrorUserPower = 0.1;

    /// <summary>A safe last step may remove at most this share of the residual, since the noise is measured before it is taken.</summary>
    private const double SafeShareOfResidual = 0.02;

    /// <summary>The signal test asks this much more for each further user, whose direction and power noise could also choose.</summary>
    private const double SignalPerFurtherUser = 3;

    /// <summary>
    /// The nats that noise alone gains in its best cell, at <see cref="FalseAlarmRate"/>. A nat more makes that 2.7
    /// times rarer.
    /// </summary>
    private readonly double _detection;
    private readonly double[] _independentPenalties;
    private readonly double[] _freePenalties;

    public Thresholds(BeamTables tables, int mostSources, GainModel usualModel)
    {
        // Noise alone gains g nats in some cell with a probability of about cells · exp(−g) / 4. Between the cells of a
        // plane there is more to gain than along a line, which is worth a nat.
        _detection = Math.Log(tables.SectorCells / (4 * FalseAlarmRate)) + tables.Grid.Axes - 1;

        // Independent users are charged for K parameters, and a free covariance for K² + 1. That is a little more than each adds
        // to the prior's one scale, so the prior is given up less often than the false-alarm rate says.
        int[] counts = [.. Enumerable.Range(1, mostSources)];
        _independentPenalties = Array.ConvertAll(counts, count => usualModel == GainModel.Prior ? ByChance(count) : 0);
        _freePenalties = Array.ConvertAll(counts, count => ByChance((count * count) + 1));

        static double ByChance(int parameters) => ChiSquared.InvCDF(parameters, 1 - FalseAlarmRate) / 2;
    }

    /// <summary>The most steps of one descent. Most take one or two.</summary>
    public int MostSteps { get; init; } = 30;

    /// <summary>
    /// A search descends from a leftover beam with this evidence. Noise reaches it in 5% of captures, and a trial is
    /// cheap.
    /// </summary>
    public double WorthTrying => _detection - 4;

    /// <summary>A leftover beam with this evidence starts a search. Noise reaches it in under 1% of captures.</summary>
    public double WorthSearching => _detection - 2;

    /// <summary>Beside a response error, a beam with this evidence gets a capture a second look. Noise reaches it in about 1 capture in 1,000.</summary>
    public double WorthSecondLook => _detection;

    /// <summary>An isolated user with less evidence than would start a search may be noise, and spoils the fit.</summary>
    public double NeededOfIsolatedUser => WorthSearching;

    /// <summary>A leftover beam or element with this evidence spoils the fit. Noise reaches it in about 1 capture in 7,000.</summary>
    public double LeftOver => _detection + 2;

    /// <summary>
    /// What each user costs where their number varies; a user with less evidence also starts a search. An invented user does
    /// more harm than a needless search, so noise reaches this in only 1 capture in 20,000.
    /// </summary>
    public double UserPrice => _detection + 3;

    /// <summary>
    /// The most that a descent's safe last step may promise. A step of p nats removes about p/(M·(N − K)) of the residual, so the limit is
    /// lower in a very short capture.
    /// </summary>
    public static double SafeLastStepFor(Moments moments) =>
        double.MinNative(SafeLastStep, SafeShareOfResidual * moments.Snapshots * (moments.Elements - moments.Sources));

    /// <summary>What a gain model costs: the most that its extra parameters gain by chance, at <see cref="FalseAlarmRate"/>.</summary>
    public double PenaltyFor(GainModel model, int sources) => model switch
    {
        GainModel.Prior => 0,
        GainModel.Independent => _independentPenalties[sources - 1],
        _ => _freePenalties[sources - 1],
    };

    /// <summary>What a fit must gain over noise alone for its capture to hold a signal.</summary>
    public double SignalOf(int sources) => _detection + (SignalPerFurtherUser * (sources - 1));

    /// <summary>
    /// What an isolated source with this evidence is charged under a looser gain model. Such a model can give a spare user
    /// almost no power, and then gains a little by putting it on the highest peak of the noise. The charge takes that gain
    /// back, so that the user stays in a beam that holds signal, where it most likely is.
    /// </summary>
    public double IdleCharge(double evidence) => Math.Clamp(UserPrice - evidence, 0, WorthSearching);
}
