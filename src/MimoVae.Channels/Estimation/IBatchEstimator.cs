namespace MimoVae.Channels;

/// <summary>
/// An estimator that is faster on many captures at once than on each alone, as one on a GPU is.
/// <see cref="ChannelEstimatorExtensions.EstimateAll"/> hands it the whole list.
/// </summary>
internal interface IBatchEstimator : IChannelEstimator
{
    /// <inheritdoc cref="ChannelEstimatorExtensions.EstimateAll"/>
    IReadOnlyList<ChannelEstimate> EstimateAll(
        IReadOnlyList<Capture> captures, int? threads, CancellationToken cancellationToken);
}
