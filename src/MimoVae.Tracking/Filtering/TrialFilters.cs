using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace MimoVae.Tracking;

/// <summary>
/// Eight constant-rate Kalman filters of one coordinate, side by side in vectors. They differ in their agility alone, and
/// each keeps a score of how well it has predicted the measurements.
/// </summary>
internal sealed class TrialFilters(Lanes agilities)
{
    /// <summary>A score keeps this share of itself from one measurement to the next, so it recalls about 100.</summary>
    private const double Retention = 0.99;

    /// <summary>
    /// A filter that falls this many nats behind the best starts again from the track's own state. It can therefore take
    /// over quickly when the motion changes.
    /// </summary>
    private const double MostDeficit = 12;

    private Lanes _position;
    private Lanes _rate;
    private Lanes _positionVariance;
    private Lanes _covariance;
    private Lanes _rateVariance;
    private bool _hasStarted;

    /// <summary>The log-likelihood of the recent measurements, less that of the best filter.</summary>
    public Lanes Scores { get; private set; }

    /// <summary>Moves the filters on.</summary>
    /// <param name="captures">The time that passes.</param>
    /// <param name="position">The track's own position before that time.</param>
    /// <param name="state">The rest of the track's own state.</param>
    public void Advance(double captures, double position, in AxisState state)
    {
        Lanes restarts = _hasStarted ? Vector512.LessThanOrEqual(Scores, Vector512.Create(-MostDeficit)) : Lanes.AllBitsSet;
        _hasStarted = true;
        _position = Vector512.ConditionalSelect(restarts, Vector512.Create(position), _position);
        _rate = Vector512.ConditionalSelect(restarts, Vector512.Create(state.Rate), _rate);
        _positionVariance = Vector512.ConditionalSelect(restarts, Vector512.Create(state.PositionVariance), _positionVariance);
        _covariance = Vector512.ConditionalSelect(restarts, Vector512.Create(state.Covariance), _covariance);
        _rateVariance = Vector512.ConditionalSelect(restarts, Vector512.Create(state.RateVariance), _rateVariance);

        // These are the formulas of JointFilter.Advance and JointFilter.Disturb, for one coordinate.
        Lanes disturbance = captures * agilities;
        _position += captures * _rate;
        _positionVariance += captures * ((2 * _covariance) + (captures * (_rateVariance + (disturbance * (1.0 / 3)))));
        _covariance += captures * (_rateVariance + (disturbance * 0.5));
        _rateVariance += disturbance;
    }

    /// <summary>Scores each filter on a measured position, and corrects it by that.</summary>
    /// <param name="position">The position.</param>
    /// <param name="noiseVariance">Its variance.</param>
    /// <param name="mostMisfit">An error counts for at most this squared number of standard deviations.</param>
    public void Update(double position, double noiseVariance, double mostMisfit)
    {
        Lanes surprise = Vector512.Create(position) - _position;
        Lanes variance = _positionVariance + Vector512.Create(noiseVariance);
        Lanes precision = Lanes.One / variance;
        Lanes misfit = Vector512.MinNative(surprise * surprise * precision, Vector512.Create(mostMisfit));
        Scores = (Retention * Scores) - (0.5 * (misfit + Vector512.Log(variance)));

        Lanes rateGain = _covariance * precision;
        Lanes keptShare = noiseVariance * precision;
        _position += _positionVariance * precision * surprise;
        _rate += rateGain * surprise;
        _rateVariance -= rateGain * _covariance;
        _covariance *= keptShare;
        _positionVariance *= keptShare;
    }

    /// <summary>Makes the scores relative to the best one.</summary>
    public void Rebase(double bestScore) =>
        Scores = Vector512.MaxNative(Scores - Vector512.Create(bestScore), Vector512.Create(-MostDeficit));
}
