namespace MimoVae.Tracking;

/// <summary>Averages the errors that an estimator states for one target, so that no single one can spoil the mean.</summary>
internal sealed class StatedErrorMeter
{
    /// <summary>The means recall about this many samples.</summary>
    private const int Window = 20;

    /// <summary>A variance beyond this many times the others, or an error beyond four times, is an outlier.</summary>
    private const double OutlierRatio = 16;

    private int _samples;
    private Spread _mean;

    /// <summary>The largest variance of the sample before this one.</summary>
    private double _previous;

    /// <summary>The mean of the stated errors; null until there is one.</summary>
    public Spread? Mean => _samples > 0 ? _mean : null;

    /// <summary>The part of the mean that is due to a mismatch of the array, and so does not average out.</summary>
    public Spread Lasting { get; private set; }

    /// <param name="stated">The errors, less any effect of other sources.</param>
    /// <param name="lastingShare">The share of their variance, 0 to 1, that is due to a mismatch.</param>
    public void Add(Spread stated, double lastingShare)
    {
        if (!stated.IsUsable)
        {
            return;
        }

        Spread sample = _samples == 0 ? stated : ShrinkFactor(stated, _mean.Largest) * stated;
        _samples = Math.Min(_samples + 1, Window);
        double weight = 1.0 / _samples;
        _mean = ((1 - weight) * _mean) + (weight * sample);
        Lasting = ((1 - weight) * Lasting) + (weight * lastingShare * sample);

        // Nothing clips the first sample. If it was the outlier, the mean is far above the two latest, and yields to them.
        double shrink = ShrinkFactor(_mean, Math.Max(_previous, stated.Largest));
        _mean = shrink * _mean;
        Lasting = shrink * Lasting;
        _previous = stated.Largest;
    }

    /// <summary>The factor, at most 1, that brings a spread to within the outlier ratio of a usual variance.</summary>
    private static double ShrinkFactor(Spread spread, double usual) => Math.Min(1, OutlierRatio * usual / spread.Largest);
}
