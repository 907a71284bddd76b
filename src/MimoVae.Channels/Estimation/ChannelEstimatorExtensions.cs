using System.Runtime.ExceptionServices;

namespace MimoVae.Channels;

/// <summary>Batch estimation for any thread-safe estimator.</summary>
public static class ChannelEstimatorExtensions
{
    /// <summary>
    /// Estimates the captures in parallel, or in batches if the estimator runs through TorchSharp, and returns the
    /// estimates in the captures' order.
    /// </summary>
    /// <param name="estimator">A thread-safe estimator.</param>
    /// <param name="captures">The captures.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public static IReadOnlyList<ChannelEstimate> EstimateAll(
        this IChannelEstimator estimator,
        IReadOnlyList<Capture> captures,
        int? threads = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        ArgumentNullException.ThrowIfNull(captures);
        if (estimator is IBatchEstimator batched)
        {
            return batched.EstimateAll(captures, threads, cancellationToken);
        }

        var estimates = new ChannelEstimate[captures.Count];
        ForEachIndex(captures.Count, threads, EstimateOne, cancellationToken);
        return estimates;

        void EstimateOne(int index) => estimates[index] = estimator.Estimate(captures[index]);
    }

    /// <summary>Runs the body for each index in parallel, and throws a failure as itself and not as an aggregate.</summary>
    internal static void ForEachIndex(int count, int? threads, Action<int> body, CancellationToken cancellationToken)
    {
        Guard.Positive(threads ?? 1, "The number of threads", nameof(threads));
        if (count == 1 || (threads ?? Environment.ProcessorCount) == 1)
        {
            for (int index = 0; index < count; index++)
            {
                cancellationToken.ThrowIfCancellationRequested();
                body(index);
            }

            return;
        }

        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount,
            CancellationToken = cancellationToken,
        };
        try
        {
            Parallel.For(0, count, options, body);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
