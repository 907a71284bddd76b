namespace MimoVae.Channels;

/// <summary>An estimator that can start from where a tracker expects its sources.</summary>
internal interface IFollowingEstimator : IChannelEstimator
{
    /// <summary>The array that the captures must come from.</summary>
    AntennaArray Array { get; }

    /// <summary>Whether <see cref="Follow"/> makes use of a forecast. It does not while refinement is off.</summary>
    bool UsesForecasts { get; }

    /// <summary>
    /// Estimates a capture. If the forecast's sources explain it, the estimate's users lie where they were expected or
    /// near that, and the measurement says what the capture adds. If not, the measurement is left empty, and the estimate
    /// rests on the capture alone.
    /// </summary>
    ChannelEstimate Follow(Capture capture, ReadOnlySpan<ExpectedSource> forecast, JointMeasurement measurement);
}
