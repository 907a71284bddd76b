namespace MimoVae.Inference;

/// <summary>The factors by which a variance grows, so that 1.96 standard errors still make a 95% interval.</summary>
internal static class Widening
{
    /// <summary>A variance counts as measured on at least this many complex values, which is one real one.</summary>
    public const double FewestValues = 0.5;

    /// <summary>
    /// The squared standard deviations at which an excess is half believed. On 4 to 32 elements this keeps ideal arrays' intervals
    /// under 97%, and those with errors of −30 to −10 dB above 92%.
    /// </summary>
    private const double HalfBelieved = 0.3;

    /// <summary>From this many snapshots on, a response error hardly changes the measured noise.</summary>
    private const double LongCapture = 40;

    /// <summary>
    /// For a variance that was measured on few values: the square of Student's 97.5% quantile over the normal one. The
    /// Cornish–Fisher series is within 1% from two degrees of freedom on.
    /// </summary>
    /// <param name="degreesOfFreedom">The number of real values.</param>
    public static double ForFewValues(double degreesOfFreedom)
    {
        double x = 1 / Math.Max(1, degreesOfFreedom);
        double ratio = 1 + (x * (1.2104 + (x * (1.4401 + (x * (1.3040 + (x * 0.8110)))))));
        return ratio * ratio;
    }

    /// <summary>
    /// For a response error. It is measured on few values too. An excess that chance explains well is faded out, so that an
    /// ideal array keeps its intervals.
    /// </summary>
    /// <param name="excess">The measured error's power over that of noise alone.</param>
    /// <param name="dimensions">The number of complex values on which it was measured.</param>
    /// <param name="snapshots">M.</param>
    public static double ForExcess(double excess, double dimensions, double snapshots)
    {
        if (!(excess > 1))
        {
            return 1;
        }

        // In a short capture the error inflates the noise that it is compared with, so a small excess is believed sooner.
        double shortness = Math.Min(1, snapshots / LongCapture);
        double squaredDeviations = dimensions * (excess - 1) * (excess - 1);
        double belief = squaredDeviations / (squaredDeviations + (HalfBelieved * shortness * shortness));
        return (1 + (belief * (excess - 1))) * ForFewValues(2 * dimensions / belief);
    }
}
