namespace MimoVae.Tracking;

/// <summary>
/// Measures the variance of one coordinate's measurements, for estimators that state none. Each measurement is compared
/// with the straight line through the two before it, so the result does not depend on how well the filter follows.
/// </summary>
/// <param name="guess">The variance to assume until a few comparisons have been made.</param>
internal sealed class JitterMeter(double guess)
{
    private const int FewestComparisons = 3;

    /// <summary>The mean recalls about this many comparisons.</summary>
    private const int Window = 100;

    /// <summary>
    /// A comparison counts for at most four standard deviations, so that an outlier or a turn does little harm.
    /// </summary>
    private const double MostSquaredDeviations = 16;

    /// <summary>A variance from n comparisons is raised by this over n, as Student's t would widen its intervals.</summary>
    private const double FewValuesWidening = 4;

    /// <summary>A line through two measurements is extended by at most this many times the gap between them.</summary>
    private const int LongestReach = 4;

    /// <summary>A source that stands still can land on the very same point of a grid every time.</summary>
    private const double LeastVariance = 1e-14;

    private Sample? _last;
    private Sample? _beforeLast;
    private double _mean;
    private int _comparisons;

    public double Variance { get; private set; } = guess;

    /// <param name="capture">The capture's number.</param>
    /// <param name="position">The measurement.</param>
    /// <param name="crowding">The factor by which a neighbour has raised its variance.</param>
    public void Add(long capture, double position, double crowding)
    {
        if (_beforeLast is { } first && _last is { } second)
        {
            // With k the ratio of the two gaps, z₂ − (1 + k)·z₁ + k·z₀ has 1 + (1 + k)² + k² times the variance of each z.
            double k = (double)(capture - second.Capture) / (second.Capture - first.Capture);
            double bend = position - ((1 + k) * second.Position) + (k * first.Position);
            double factor = 1 + ((1 + k) * (1 + k)) + (k * k);
            if (k <= LongestReach)
            {
                Compare(bend * bend / (factor * crowding));
            }
        }

        _beforeLast = _last;
        _last = new Sample(capture, position);
    }

    private void Compare(double variance)
    {
        _comparisons = Math.Min(_comparisons + 1, Window);
        _mean += (Math.Min(variance, MostSquaredDeviations * Variance) - _mean) / _comparisons;
        if (_comparisons >= FewestComparisons)
        {
            Variance = Math.Max(LeastVariance, _mean * (1 + (FewValuesWidening / _comparisons)));
        }
    }

    private readonly record struct Sample(long Capture, double Position);
}
