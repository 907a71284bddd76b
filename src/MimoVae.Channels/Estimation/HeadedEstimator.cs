namespace MimoVae.Channels;

/// <summary>Turns another estimator's bearings into compass bearings.</summary>
/// <param name="onArray">An estimator for an array that measures bearings.</param>
/// <param name="heading">The compass bearing in which the array's +x axis points.</param>
internal sealed class HeadedEstimator(IChannelEstimator onArray, Angle heading) : IChannelEstimator
{
    public ChannelEstimate Estimate(Capture capture) => onArray.Estimate(capture).WithHeading(heading);
}
