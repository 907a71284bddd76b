namespace MimoVae.Channels;

/// <summary>Estimates the users' directions and gains from a capture. Every estimator in MimoVae is thread-safe.</summary>
public interface IChannelEstimator
{
    /// <summary>Estimates one capture.</summary>
    /// <exception cref="ArgumentException">The capture does not suit the estimator, or is all zeros.</exception>
    ChannelEstimate Estimate(Capture capture);
}
