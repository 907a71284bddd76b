using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Estimates a file of any size in flat memory, one batch of captures at a time.</summary>
public static class CaptureFileEstimation
{
    private const int BatchSamples = 1 << 19;
    private const int BatchCaptures = 1024;

    /// <summary>Streams an estimate for every capture in the file's order, with null for a capture that was skipped.</summary>
    /// <param name="file">The captures.</param>
    /// <param name="estimator">A thread-safe estimator.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static IEnumerable<ChannelEstimate?> Estimate(
        this CaptureFile file, IChannelEstimator estimator, int? threads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        return file.Estimate(batch => estimator.EstimateAll(batch, threads, cancellationToken));
    }

    /// <summary>The same for an estimator that works on batches, as one on a GPU does.</summary>
    /// <param name="file">The captures.</param>
    /// <param name="estimateBatch">Gives one estimate for each capture of a batch, in their order.</param>
    public static IEnumerable<ChannelEstimate?> Estimate(
        this CaptureFile file, Func<IReadOnlyList<Capture>, IReadOnlyList<ChannelEstimate>> estimateBatch)
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(estimateBatch);
        int capturesInBatch = Math.Clamp(BatchSamples / (file.Elements * file.Snapshots), 1, BatchCaptures);
        return file.WithGaps().Chunk(capturesInBatch).SelectMany(batch =>
        {
            var estimates = new Queue<ChannelEstimate>(estimateBatch([.. batch.OfType<Capture>()]));
            return Array.ConvertAll(batch, capture => capture is null ? null : estimates.Dequeue());
        });
    }
}
