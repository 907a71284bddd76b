namespace MimoVae.Tracking;

/// <summary>
/// Remembers a target's power, and judges by it whether the target is still there while a neighbour hides it.
/// </summary>
internal sealed class PowerMeter
{
    /// <summary>The means recall about this many captures.</summary>
    private const int Window = 50;

    /// <summary>A power is taken from this many captures even beside a neighbour, since it is better than none.</summary>
    private const int FewestCaptures = 5;

    /// <summary>
    /// A power varies by at least this share from capture to capture. That is about 1/√M for 40 snapshots.
    /// </summary>
    private const double LeastVariation = 0.17;

    /// <summary>The nats of evidence at which a target counts as gone.</summary>
    private const double GoneEvidence = 10;

    /// <summary>
    /// The evidence stops at this many nats, so that a target which was there after all soon counts again.
    /// </summary>
    private const double MostEvidence = 16;

    /// <summary>One capture gives at most this many nats, since a deep fade is not Gaussian.</summary>
    private const double MostEvidenceAtOnce = 5;

    /// <summary>Each capture gives this many nats less, which allows for the error of the remembered powers.</summary>
    private const double Allowance = 0.05;

    private int _captures;
    private double _variance;
    private double _evidence;

    /// <summary>The mean square of the gain; NaN if the estimator gives no gains.</summary>
    public double Mean { get; private set; } = double.NaN;

    public bool SeemsGone => _evidence >= GoneEvidence;

    /// <summary>
    /// Takes the power of a capture in which the target was seen. A neighbour would take or give a part of it.
    /// </summary>
    public void Add(double power, bool isAlone)
    {
        _evidence = isAlone ? 0 : _evidence;
        if (double.IsNaN(power) || (!isAlone && _captures >= FewestCaptures))
        {
            return;
        }

        _captures = Math.Min(_captures + 1, Window);
        double surprise = _captures == 1 ? 0 : power - Mean;
        Mean = _captures == 1 ? power : Mean + (surprise / _captures);
        _variance += ((surprise * surprise) - _variance) / _captures;
    }

    /// <summary>
    /// Adds one capture's log-likelihood ratio of the neighbour alone against both, as a CUSUM test does. With Gaussian
    /// powers of variance v, that is own · (neighbour's + own/2 − pair's) / v.
    /// </summary>
    /// <param name="pairPower">What the capture shows of the two together.</param>
    /// <param name="neighbour">The neighbour's meter.</param>
    public void Weigh(double pairPower, PowerMeter neighbour)
    {
        double midway = neighbour.Mean + (Mean / 2);
        double variance = Math.Max(_variance + neighbour._variance, Math.Pow(LeastVariation * midway, 2));
        double ratio = Mean * (midway - pairPower) / variance;
        if (!double.IsNaN(ratio))
        {
            _evidence = Math.Clamp(_evidence + Math.Min(ratio, MostEvidenceAtOnce) - Allowance, 0, MostEvidence);
        }
    }
}
