using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace MimoVae.Tracking;

/// <summary>
/// Learns one coordinate's agility, which is the variance that its rate gains in a capture. Sixteen trial filters span
/// six decades of acceleration, and the answer is their mean by likelihood. So a steady source is averaged over many
/// captures and a lively one over few, and nothing has to be tuned.
/// </summary>
internal sealed class AgilityMeter
{
    /// <summary>Each trial's acceleration over that of the one before it.</summary>
    private const double LevelRatio = 0.4;

    /// <summary>Four standard deviations.</summary>
    private const double SurprisingSquaredDeviations = 16;

    /// <summary>The accelerations of the livelier trials, as shares of the highest.</summary>
    private static readonly Lanes LivelyShares = Shares(firstLevel: 0);
    private static readonly Lanes CalmShares = Shares(firstLevel: Lanes.Count);

    private readonly double _highestAgility;
    private readonly TrialFilters _lively;
    private readonly TrialFilters _calm;
    private bool _wasSurprised;

    /// <param name="highestAcceleration">The most that the rate may change in a capture, in radians per capture.</param>
    public AgilityMeter(double highestAcceleration)
    {
        _highestAgility = highestAcceleration * highestAcceleration;
        _lively = new TrialFilters(_highestAgility * LivelyShares * LivelyShares);
        _calm = new TrialFilters(_highestAgility * CalmShares * CalmShares);
        Agility = MeanAgility();
    }

    /// <summary>In radians squared per capture cubed.</summary>
    public double Agility { get; private set; }

    /// <inheritdoc cref="TrialFilters.Advance"/>
    public void Advance(double captures, double position, in AxisState state)
    {
        _lively.Advance(captures, position, state);
        _calm.Advance(captures, position, state);
    }

    /// <param name="position">A measured position.</param>
    /// <param name="noiseVariance">Its variance.</param>
    /// <param name="squaredDeviations">The square of its distance from the track's prediction, in standard deviations.</param>
    public void Update(double position, double noiseVariance, double squaredDeviations)
    {
        // One surprise may be an outlier, so it counts only up to a limit. A second in a row is a turn, and counts in full.
        double mostMisfit = _wasSurprised ? double.MaxValue : SurprisingSquaredDeviations;
        _wasSurprised = squaredDeviations > SurprisingSquaredDeviations;
        _lively.Update(position, noiseVariance, mostMisfit);
        _calm.Update(position, noiseVariance, mostMisfit);
        double best = Largest(Vector512.MaxNative(_lively.Scores, _calm.Scores));
        _lively.Rebase(best);
        _calm.Rebase(best);
        Agility = MeanAgility();
    }

    private static Lanes Shares(int firstLevel) =>
        Vector512.Exp(Math.Log(LevelRatio) * Vector512.CreateSequence<double>(firstLevel, step: 1));

    private static double Largest(Lanes values)
    {
        Vector256<double> four = Vector256.MaxNative(values.GetLower(), values.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two[0], two[1]);
    }

    /// <summary>The square of the mean acceleration.</summary>
    private double MeanAgility()
    {
        Lanes livelyWeights = Vector512.Exp(_lively.Scores);
        Lanes calmWeights = Vector512.Exp(_calm.Scores);
        double weighted = Vector512.Sum((livelyWeights * LivelyShares) + (calmWeights * CalmShares));
        double share = weighted / Vector512.Sum(livelyWeights + calmWeights);
        return _highestAgility * share * share;
    }
}
