using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Estimates a file of any size in flat memory, one batch of captures at a time.</summary>
public static class CaptureFileEstimation
{
    private const int BatchSamples = 1 << 19;
    private const int BatchCaptures = 1024;

    /// <summary>One thread has no others to keep busy, so it takes a batch that stays in its cache.</summary>
    private const int OneThreadBatchSamples = 1 << 15;

    /// <summary>Streams an estimate for every capture in the file's order, with null for a capture that was skipped.</summary>
    /// <param name="file">The captures.</param>
    /// <param name="estimator">A thread-safe estimator.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static IEnumerable<ChannelEstimate?> Estimate(
        this CaptureFile file, IChannelEstimator estimator, int? threads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(estimator);
        int batchSize = BatchSize(file, estimator, threads);
        return InBatches(file.WithGaps(), batchSize, batch => estimator.EstimateAll(batch, threads, cancellationToken));
    }

    /// <summary>The same for an estimator that works on batches, as one on a GPU does.</summary>
    /// <param name="file">The captures.</param>
    /// <param name="estimateBatch">Gives one estimate for each capture of a batch, in their order.</param>
    public static IEnumerable<ChannelEstimate?> Estimate(
        this CaptureFile file, Func<IReadOnlyList<Capture>, IReadOnlyList<ChannelEstimate>> estimateBatch)
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(estimateBatch);
        return InBatches(file.WithGaps(), BatchSize(file, BatchSamples), estimateBatch);
    }

    /// <summary>
    /// Estimates a file, and first shows each capture to <paramref name="watch"/>, in order and on the calling thread. Later
    /// batches overwrite earlier ones, so neither the watcher nor the estimator may keep a capture.
    /// </summary>
    internal static IEnumerable<ChannelEstimate?> EstimateInPlace(
        this CaptureFile file, IChannelEstimator estimator, int? threads, Action<Capture>? watch, CancellationToken cancellationToken)
    {
        int batchSize = BatchSize(file, estimator, threads);
        bool overlaps = threads is null && Environment.ProcessorCount > 1 && estimator is not IBatchEstimator;
        int heldBatches = overlaps ? 2 : 1;
        IEnumerable<Capture?[]> batches = Batches.Of(file.Read(reuseAfter: heldBatches * batchSize), batchSize).Select(Watched);
        return overlaps ? Batches.Overlapped(batches, EstimateBatch) : batches.SelectMany(EstimateBatch);

        Capture?[] Watched(Capture?[] batch)
        {
            foreach (Capture capture in batch.OfType<Capture>())
            {
                watch?.Invoke(capture);
            }

            return batch;
        }

        ChannelEstimate?[] EstimateBatch(Capture?[] batch) =>
            KeepingGaps(batch, captures => estimator.EstimateAll(captures, threads, cancellationToken));
    }

    private static int BatchSize(CaptureFile file, IChannelEstimator estimator, int? threads)
    {
        bool isOneThread = (threads ?? Environment.ProcessorCount) == 1 && estimator is not IBatchEstimator;
        return BatchSize(file, isOneThread ? OneThreadBatchSamples : BatchSamples);
    }

    private static int BatchSize(CaptureFile file, int samples) => Math.Clamp(samples / (file.Elements * file.Snapshots), 1, BatchCaptures);

    private static IEnumerable<ChannelEstimate?> InBatches(
        IEnumerable<Capture?> captures, int batchSize, Func<IReadOnlyList<Capture>, IReadOnlyList<ChannelEstimate>> estimateBatch) =>
        Batches.Of(captures, batchSize).SelectMany(batch => KeepingGaps(batch, estimateBatch));

    private static ChannelEstimate?[] KeepingGaps(Capture?[] batch, Func<IReadOnlyList<Capture>, IReadOnlyList<ChannelEstimate>> estimateBatch)
    {
        IReadOnlyList<ChannelEstimate> estimates = estimateBatch(Array.FindAll(batch, capture => capture is not null)!);
        int next = 0;
        return Array.ConvertAll(batch, capture => capture is null ? null : estimates[next++]);
    }
}
